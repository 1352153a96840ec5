"""Format 1: the columns of each sheet. Reading, writing, the template and the manual follow it."""

from dataclasses import replace

from lopa.model.text import Text
from lopa.reader.build.sheets.choices import (
    ACTS,
    DEVICE_TYPES,
    EVENT_KINDS,
    FAULT_ACTIONS,
    GATES,
    LAYER_KINDS,
    STATES,
)
from lopa.reader.build.sheets.form import Choices, Form, Header, Wording

# fmt: off
NOTES = Header("notes", Wording("Notes", "Примечание", "note, comment, comments, remarks, remark, "
               "No, примечания, комментарий, комментарии, № п/п"),
               "prose", Text("For your own use; not read."), written=False)
TAG = Header("tag", Wording("Tag", "Обозначение", "ID, tag no, tag number, name, label, layer, "
             "IPL, IPL tag, layer tag, event, тег, позиция, код, имя, метка, слой, слой защиты, "
             "событие"),
             "name", Text("The name by which other cells refer to it. One tag is one event."),
             needed=True)
DESCRIPTION = Header("description", Wording("Description", "Описание", "descr, наименование"),
                     "prose", Text("What it is, in words."))
SOURCE = Header("source", Wording("Source", "Источник", "data source, reference, justification, "
                "basis, источник данных, обоснование"),
                "prose", Text("Where the numbers come from."))
ERROR_FACTOR = Header("error_factor", Wording("Error factor", "Фактор ошибки", "EF, uncertainty "
                      "factor, коэффициент ошибки, фактор неопределённости"), "error_factor",
                      Text("Uncertainty: the 95th percentile over the median, such as 3."))
CATEGORY = Header("category", Wording("Category", "Категория", "receptor, consequence category, "
                  "категория последствий, вид ущерба"), "name",
                  Text("People, environment, asset or your own. Categories are never added up."))
CONSEQUENCE = Header("consequence", Wording("Consequence", "Последствие", "outcome, исход, "
                     "последствия"), "prose",
                     Text("What follows. The likelihoods of one consequence are summed."))
DAMAGE = Header("damage", Wording("Damage", "Ущерб", "loss, потери"), "amount",
                Text("Loss each time it happens, in the category's unit."))
TOLERABLE = Header("tolerable_frequency", Wording("Tolerable frequency (/yr)",
                   "Допустимая частота (1/год)", "TMEL, TEF, target frequency, tolerable "
                   "likelihood, tolerable risk, допустимый риск, целевая частота"), "frequency",
                   Text("How often the consequence may happen, summed over its causes."))
SEVERITY = Header("severity", Wording("Severity", "Тяжесть", "severity class, severity level, "
                  "class, level, класс, класс тяжести, тяжесть последствий, уровень тяжести"),
                  "name",
                  Text("A class of severity. The Criteria sheet gives its target and damage."))
TEST_INTERVAL = Header("test_interval", Wording("Test interval (h)", "Интервал проверок (ч)",
                       "proof test interval, TI, T1, PTI, межпроверочный интервал, "
                       "интервал испытаний, период проверки"), "hours",
                       Text("Time between proof tests."))

LOPA = Form("lopa", Wording("LOPA", "LOPA"),
            Text("One row for each initiating event and consequence."), (
    Header("id", Wording("Scenario", "Сценарий"), "name", Text("The row's name or number.")),
    Header("hazard", Wording("Hazard", "Опасное событие"), "prose",
           Text("The top event. Rows with one hazard form one bow-tie.")),
    CONSEQUENCE, CATEGORY, SEVERITY, DAMAGE, TOLERABLE,
    Header("tolerable_damage", Wording("Tolerable damage", "Допустимый ущерб"), "amount",
           Text("The target for the hazard's expected damage.")),
    Header("cause", Wording("Initiating event", "Инициирующее событие"), "prose",
           Text("The cause in words, or the tag of a fault-tree gate."), needed=True),
    Header("frequency", Wording("Frequency (/yr)", "Частота (1/год)"), "frequency",
           Text("How often the cause occurs. Frequencies of causes add.")),
    Header("probability", Wording("Probability", "Вероятность"), "probability",
           Text("In place of a frequency. All the causes of a hazard must use the same one of "
                "the two.")),
    Header("count", Wording("Count", "Количество"), "number",
           Text("Number of tanks, fills or other opportunities; 1 if blank.")),
    ERROR_FACTOR,
    Header("enabling", Wording("Enabling", "Условие"), "factor",
           Text("Probability of a condition that the cause needs. Not a barrier.")),
    Header("ipl", Wording("IPL", "НСЗ"), "factor",
           Text("A barrier before the top event: a PFD, a tag, or both, as in LAH-101 (0.1). "
                "Blank gives no credit.")),
    Header("sif", Wording("SIF", "Контур ПАЗ"), "name",
           Text("The tag of the safety instrumented function.")),
    Header("sif_pfd", Wording("SIF PFD", "PFD контура ПАЗ"), "factor",
           Text("The SIF's PFD. Leave it blank, or write ?, to have its target found.")),
    Header("modifier", Wording("Modifier", "Модификатор"), "factor",
           Text("Probability of a condition after the top event. Not a barrier.")),
    Header("mitigation", Wording("Mitigation", "Смягчение"), "factor",
           Text("A barrier after the top event: a PFD, a tag, or both.")),
    Header("justification", Wording("Justification", "Обоснование"), "prose",
           Text("Why the numbers and credits hold. It goes into the report.")),
))

LAYERS = Form("layers", Wording("Layers", "Слои защиты", "layer, IPLs, IPL register, protection "
              "layers, barriers, слои, барьеры, реестр НСЗ"),
              Text("Protection layers that the other sheets name by tag."), (
    TAG, DESCRIPTION,
    Header("kind", Wording("Kind", "Вид", "type, layer type, IPL type, тип, тип слоя"), "choice",
           Text("The review rules depend on it."), LAYER_KINDS),
    Header("pfd", Wording("PFD", "PFD", "PFDavg, probability, probability of failure on demand, "
           "ВОНЗ, вероятность, вероятность отказа, вероятность отказа на запрос"), "factor",
           Text("A number, the tag of a fault-tree gate, or ? while the layer is open.")),
    Header("rrf", Wording("RRF", "RRF", "risk reduction factor, КСР"), "rrf",
           Text("In place of the PFD: its inverse."), written=False),
    ERROR_FACTOR,
    Header("equipment", Wording("Equipment", "Оборудование", "devices, components, instruments, "
           "equipment tags, устройства, приборы, состав"), "list",
           Text("Tags of its devices, by commas. They show which layers are not independent.")),
    Header("acts", Wording("Acts", "Срабатывает", "order, очерёдность"), "choice",
           Text("Before or after the SIF of its row. If blank, its kind and column decide."), ACTS),
    replace(TEST_INTERVAL, advisory=True,
            help=Text("The time between tests that its credit assumes. It changes no PFD.")),
    SOURCE, NOTES,
))

FAULT_TREES = Form("fault_trees", Wording("Fault trees", "Деревья отказов", "fault tree, FTA, "
                   "дерево отказов, дерево неисправностей, деревья неисправностей"),
                   Text("Gates, basic events and common-cause groups, one to a row."), (
    TAG, DESCRIPTION,
    Header("gate", Wording("Gate", "Вентиль", "gate type, logic, operator, оператор, логика, "
           "логический оператор, логический элемент, элемент, гейт"), "choice",
           Text("Blank for a basic event. 2oo3 means that two of three inputs have failed."),
           GATES),
    Header("inputs", Wording("Inputs", "Входы", "input, children, members, входные события"),
           "list", Text("Tags of the inputs, or of a group's members, by commas.")),
    Header("kind", Wording("Kind", "Вид", "type, event type, event kind, тип, тип события"),
           "choice", Text("The kind of event; basic if blank."), EVENT_KINDS),
    Header("probability", Wording("Probability", "Вероятность", "P, Q, PFD, prob, unavailability, "
           "вероятность отказа"), "probability", Text("The event's probability, if it is fixed.")),
    Header("frequency", Wording("Frequency (/yr)", "Частота (1/год)", "freq"), "frequency",
           Text("How often an initiator occurs.")),
    Header("rate", Wording("Failure rate (/h)", "Интенсивность отказов (1/ч)", "rate, lambda, "
           "lambda DU, интенсивность, лямбда"), "rate",
           Text("With a test interval, a repair time or a mission time.")),
    TEST_INTERVAL,
    Header("first_test", Wording("First test (h)", "Первая проверка (ч)", "time to first test, "
           "test offset"), "hours", Text("Time of the first proof test, to stagger tests.")),
    Header("repair_time", Wording("Repair time (h)", "Время восстановления (ч)", "MTTR, MRT, MDT, "
           "mean time to repair, время ремонта"), "hours", Text("Mean time to repair.")),
    Header("mission_time", Wording("Mission time (h)", "Наработка (ч)", "time, exposure time, "
           "время работы, время"), "hours",
           Text("Time at risk of failing; if blank, as on the Study sheet.")),
    Header("dormancy", Wording("Dormancy", "Нагрузка резерва", "dormancy factor, dorm"), "number",
           Text("The share of its failure rate that a warm spare has while it waits.")),
    Header("factors", Wording("CCF factors", "Параметры ООП", "CCF factor, factors, beta, "
           "beta factor, бета, бета-фактор"), "list",
           Text("Of a common-cause group, by semicolons: beta; or beta, gamma and so on; "
                "or each alpha.")),
    ERROR_FACTOR, SOURCE, NOTES,
))

EVENT_TREES = Form("event_trees", Wording("Event trees", "Деревья событий", "event tree, ETA, "
                   "дерево событий"), Text("What follows a hazard: one row for each node."), (
    Header("hazard", Wording("Hazard", "Опасное событие", "top event, hazardous event, tree, "
           "опасность, вершинное событие"), "prose",
           Text("The top event, as on the LOPA sheet. Blank repeats the one above."),
           needed=True, carried=True),
    Header("id", Wording("Node", "Узел", "ID, node ID, node no, branch, вершина, номер узла"),
           "name", Text("The node's name or number in its tree."), needed=True),
    DESCRIPTION,
    Header("heading", Wording("Heading", "Вопрос", "question, functional event, заголовок"),
           "prose", Text("The question that this node and its siblings answer.")),
    Header("after", Wording("After", "После", "parent, parents, follows, родитель, "
           "предыдущий узел"), "list",
           Text("Its parent; several, by commas, where branches merge. "
                "Blank after the top event.")),
    Header("probability", Wording("Probability", "Вероятность", "P, prob, branch probability, "
           "conditional probability, условная вероятность"), "factor",
           Text("A number, the tag of an event, or rest. Siblings sum to 1."), needed=True),
    Header("barriers", Wording("Barriers", "Барьеры", "barrier, layers, барьер"), "list",
           Text("Tags, by commas. The node is entered only if they all fail.")),
    Header("if_stopped", Wording("If stopped", "При срабатывании", "если остановлено, "
           "если сработал"), "name",
           Text("The node that follows if a barrier works. Blank ends with no damage.")),
    DAMAGE, CONSEQUENCE, CATEGORY, TOLERABLE, NOTES,
))

CRITERIA = Form("criteria", Wording("Criteria", "Критерии", "risk criteria, tolerability "
                "criteria, критерии риска"),
                Text("The target and the damage of each category and severity."), (
    Header("category", CATEGORY.header, "name", CATEGORY.help, carried=True),
    SEVERITY, DESCRIPTION, TOLERABLE, DAMAGE,
    Header("unit", Wording("Unit", "Единица", "units, damage unit, единица измерения, ед. изм."),
           "name", Text("The unit of damage in this category, such as fatalities or USD.")),
    Header("money_per_unit", Wording("Money per unit", "Стоимость единицы", "value per unit, "
           "VPF, цена единицы, стоимость единицы ущерба"), "amount",
           Text("The value of preventing one unit of damage, in the currency of the costs.")),
    NOTES,
))

OPTIONS = Form("options", Wording("Options", "Варианты", "option, alternatives, мероприятия"),
               Text("Ways to build or improve a layer, of which the cheapest set is chosen."), (
    Header("layer", Wording("Layer", "Слой защиты", "tag, barrier, IPL, SIF, слой, барьер, "
           "обозначение"), "name", Text("The layer's tag. Blank repeats the one above."),
           needed=True, carried=True),
    Header("name", Wording("Option", "Вариант", "name, alternative, мероприятие, название"),
           "prose", Text("What would be built.")),
    Header("pfd", Wording("PFD", "PFD", "PFDavg, new PFD, probability, ВОНЗ, вероятность отказа, "
           "вероятность отказа на запрос"), "probability",
           Text("The layer's PFD with this option."), needed=True),
    Header("rrf", Wording("RRF", "RRF", "risk reduction factor, КСР"), "rrf",
           Text("In place of the PFD: its inverse."), written=False),
    Header("cost", Wording("Cost", "Стоимость", "price, capex, затраты, цена"), "amount",
           Text("In one currency throughout.")),
    Header("yearly_cost", Wording("Yearly cost", "Ежегодные затраты", "annual cost, running cost, "
           "opex"), "amount", Text("Its upkeep for a year. It counts only in the ALARP test."),
           advisory=True),
    NOTES,
))

SIF_DESIGN = Form("sif_design", Wording("SIF design", "Состав контуров ПАЗ", "SIF designs, SIL "
                  "verification, SIF verification, проект ПАЗ, контуры ПАЗ, состав ПАЗ"),
                  Text("The hardware of each SIF: one row for each voted group."), (
    Header("sif", Wording("SIF", "Контур ПАЗ", "SIF tag, tag, контур, ПАЗ"), "name",
           Text("The SIF's tag. Blank repeats the one above."), needed=True, carried=True),
    Header("subsystem", Wording("Subsystem", "Подсистема", "part"), "name",
           Text("Sensors, logic solver or final elements. Every row of a SIF must work.")),
    Header("group", Wording("Group", "Группа", "device, devices, element, устройство"), "name",
           Text("Its name, where a subsystem has several groups.")),
    Header("equipment", Wording("Equipment", "Оборудование", "equipment tags, device tags, tags, "
           "позиции"), "list",
           Text("Tags of its devices, channel by channel. One tag is one device everywhere.")),
    Header("voting", Wording("Voting", "Голосование", "architecture, MooN, vote, архитектура, "
           "схема голосования"), "name",
           Text("2oo3 means that two of three channels must work. For an unlike channel of the "
                "group above, write: same group"), needed=True),
    Header("lambda_d", Wording("Lambda D (/h)", "Лямбда D (1/ч)", "dangerous failure rate, "
           "интенсивность опасных отказов"), "rate",
           Text("Dangerous failures of one channel, detected or not."), needed=True),
    Header("lambda_du", Wording("Lambda DU (/h)", "Лямбда DU (1/ч)"), "rate",
           Text("In place of Lambda D and DC: dangerous undetected failures."), written=False),
    Header("lambda_dd", Wording("Lambda DD (/h)", "Лямбда DD (1/ч)"), "rate",
           Text("With Lambda DU: dangerous detected failures."), written=False),
    Header("dc", Wording("DC", "Охват диагностикой", "diagnostic coverage, диагностическое "
           "покрытие"), "share", Text("The share of dangerous failures that diagnostics detect.")),
    Header("beta", Wording("Beta", "Бета", "beta factor, CCF, бета-фактор"), "share",
           Text("The share of undetected failures that have a common cause: 0.1 or 10 %.")),
    Header("beta_d", Wording("Beta D", "Бета D"), "share",
           Text("The share of detected failures that have a common cause.")),
    Header("test_interval", TEST_INTERVAL.header, "hours", TEST_INTERVAL.help, needed=True),
    Header("mttr", Wording("MTTR (h)", "Время восстановления (ч)", "repair time, mean time to "
           "repair, время ремонта"), "hours", Text("Mean time to repair.")),
    Header("test_coverage", Wording("Test coverage", "Полнота проверки", "proof test coverage, "
           "PTC, охват проверкой"), "share",
           Text("The share of undetected failures that a proof test finds; all if blank.")),
    Header("lifetime", Wording("Lifetime (h)", "Срок службы (ч)", "T2, mission time, useful life, "
           "life time, ресурс"), "hours",
           Text("Time to overhaul, which ends the failures that proof tests miss.")),
    Header("partial_test_interval", Wording("Partial test interval (h)", "Интервал частичных "
           "проверок (ч)", "PST interval, PVST interval, partial stroke interval, partial stroke "
           "test interval"), "hours", Text("Time between partial-stroke tests.")),
    Header("partial_test_coverage", Wording("Partial test coverage", "Полнота частичной проверки",
           "PST coverage, PVST coverage, partial stroke coverage, partial stroke test coverage"),
           "share", Text("The share of undetected failures that a partial-stroke test finds.")),
    Header("lambda_s", Wording("Lambda S (/h)", "Лямбда S (1/ч)", "safe failure rate, lambda "
           "safe, интенсивность безопасных отказов"), "rate",
           Text("Safe failures of one channel. They give the rate of spurious trips.")),
    Header("lambda_su", Wording("Lambda SU (/h)", "Лямбда SU (1/ч)"), "rate",
           Text("The safe failures that stay undetected until a proof test.")),
    Header("lambda_sd", Wording("Lambda SD (/h)", "Лямбда SD (1/ч)"), "rate",
           Text("With Lambda SU: safe detected failures."), written=False),
    Header("sff", Wording("SFF", "Доля безопасных отказов", "safe failure fraction, ДБО"), "share",
           Text("The safe failure fraction; if blank, it is found from the rates.")),
    Header("device_type", Wording("Device type", "Тип устройства", "type, type A/B, тип"), "choice",
           Text("A for simple devices, B for complex ones. Route 1H needs it."), DEVICE_TYPES),
    Header("systematic_capability", Wording("Systematic capability", "Стойкость к систематическим "
           "отказам", "SC, SIL capability, ССО"), "whole",
           Text("The highest SIL, 1 to 4, that its certificate or prior use supports.")),
    Header("on_detected_fault", Wording("On detected fault", "При обнаруженном отказе", "action on "
           "detected fault, on fault, fault action, действие при отказе"), "choice",
           Text("Whether a detected dangerous fault trips the plant, or only raises an alarm."),
           FAULT_ACTIONS),
    Header("bypass", Wording("Bypass (h/yr)", "Деблокировка (ч/год)", "time in bypass, bypass "
           "time, override time, байпас"), "hours",
           Text("Hours a year for which this group is bypassed while the plant runs.")),
    ERROR_FACTOR, SOURCE,
    Header("notes", NOTES.header._replace(aliases=f"{NOTES.header.aliases}, description, описание"),
           "prose", NOTES.help, written=False),
))

ACCEPTED = Form("accepted", Wording("Accepted findings", "Принятые замечания", "accepted, "
                "acceptances, waivers, принятые отступления"),
                Text("Findings that the team accepts, each with its reason."), (
    Header("code", Wording("Code", "Код", "finding, rule, finding code, замечание, правило"),
           "name", Text("The finding's code, such as bpcs-credit."), needed=True),
    Header("subject", Wording("Subject", "Объект", "tag, cell, tag or cell, where, ячейка, "
           "обозначение"), "name",
           Text("The tag or name that the finding concerns, or its cell, such as LOPA!H7.")),
    Header("reason", Wording("Reason", "Обоснование", "justification, why, причина"), "prose",
           Text("Why it is acceptable. It goes into the report."), needed=True),
    Header("by", Wording("Accepted by", "Кем принято", "by, approved by, принял"), "name",
           Text("Who accepts it.")),
    NOTES,
))

RANGES = Form("ranges", Wording("Usual ranges", "Обычные диапазоны", "plausible ranges, company "
              "ranges, диапазоны значений"),
              Text("Your company's ranges, in place of lopa's. They raise findings, and change "
                   "no number."), (
    Header("applies_to", Wording("Applies to", "Относится к", "measure, величина"), "choice",
           Text("What the numbers are. Blank repeats the one above."), Choices(
               cause=Wording("cause", "причина", "initiating event, инициирующее событие"),
               layer=Wording("layer", "слой защиты", "IPL, PFD, слой, НСЗ"),
               beta=Wording("beta", "бета"),
               failure_rate=Wording("failure rate", "интенсивность отказов", "lambda DU"),
               sff=Wording("SFF", "доля безопасных отказов", "ДБО"),
               target=Wording("target", "допустимая частота", "tolerable frequency, TMEL"),
           ), needed=True, carried=True),
    Header("kind", Wording("Kind", "Вид", "type, name, тип, название"), "name",
           Text("One of lopa's kinds, such as Relief device, or a kind of your own."),
           needed=True),
    Header("words", Wording("Words", "Слова", "keywords, terms, ключевые слова"), "prose",
           Text("Words or tags that name this kind in your studies, by commas.")),
    Header("usual", Wording("Usual", "Обычно", "typical, usual value, обычное значение"), "number",
           Text("A better claim needs a source. Frequencies are per year, failure rates per "
                "hour.")),
    Header("limit", Wording("Limit", "Предел", "best, lowest, предельное значение"), "number",
           Text("A better claim is a violation.")),
    SOURCE, NOTES,
))

ACTIONS = Form("actions", Wording("Actions", "Действия", "action list, action register, action "
               "items, recommendations, реестр действий, рекомендации, план мероприятий"),
               Text("What is to be done, by whom and by when."), (
    Header("id", Wording("No.", "Номер", "ID, number, ref, item, action no, action ID, rec no, "
           "recommendation no, №, № п/п"), "name",
           Text("The action's number. Keep it from one revision to the next.")),
    Header("text", Wording("Action", "Действие", "actions, recommendation, recommendations, "
           "description, рекомендация, рекомендации, мероприятие, мероприятия, описание"), "prose",
           Text("What is to be done."), needed=True),
    Header("concerns", Wording("Concerns", "Относится к", "subject, tag, layer, SIF, scenario, "
           "hazard, finding, объект, обозначение, сценарий"), "name",
           Text("A layer's tag, a scenario, a hazard, or a finding's code or cell.")),
    Header("pfd", Wording("New PFD", "Новая PFD", "PFD"), "probability",
           Text("The PFD of that layer once the action is done. It gives the effect on risk.")),
    Header("owner", Wording("Owner", "Ответственный", "responsible, responsibility, who, by, "
           "action by, action owner, action party, assigned to, исполнитель"), "name",
           Text("Who answers for it.")),
    Header("due", Wording("Due", "Срок", "date, due date, target date, deadline, when, by when, "
           "дата, срок выполнения"), "date", Text("The date by which it is to be done.")),
    Header("state", Wording("State", "Состояние", "status, action status, статус"), "choice",
           Text("Open if blank."), STATES),
    Header("resolution", Wording("Resolution", "Решение", "response, close-out, результат"),
           "prose", Text("What was done, or why it was rejected.")),
    replace(NOTES, header=NOTES.header._replace(aliases="comments, remarks, примечания")),
), advisory=True)

SRS = Form("srs", Wording("SRS", "СТБ", "safety requirements, safety requirements specification, "
           "спецификация требований, требования безопасности"),
           Text("The safety requirements that lopa cannot work out: one row for each SIF."), (
    Header("sif", Wording("SIF", "Контур ПАЗ", "SIF tag, tag, контур, ПАЗ"), "name",
           Text("The SIF's tag. A row named All holds for every SIF that leaves a cell blank."),
           needed=True),
    Header("description", Wording("Description", "Описание", "function, функция"), "prose",
           Text("What the function does, and what it prevents.")),
    Header("sensors", Wording("Sensors", "Датчики", "inputs, input devices, initiators"), "list",
           Text("Tags, by commas. Not needed where SIF design names them.")),
    Header("final_elements", Wording("Final elements", "Исполнительные устройства", "outputs, "
           "output devices, исполнительные элементы"), "list",
           Text("Tags, by commas. Not needed where SIF design names them.")),
    Header("logic", Wording("Logic and permissives", "Логика и разрешения", "logic, логика"),
           "prose", Text("How the inputs lead to the outputs.")),
    Header("measurements", Wording("Measurements and ranges", "Измерения и диапазоны", "range, "
           "ranges, measurement, measurements, диапазон"), "prose",
           Text("What is measured, over what range and how accurately.")),
    Header("trip_points", Wording("Trip points", "Уставки", "trip point, set point, trip setting, "
           "уставка"), "prose", Text("The values at which it trips.")),
    Header("output_actions", Wording("Output actions", "Выходные воздействия", "output action, "
           "action, воздействие"), "prose", Text("What each final element does.")),
    Header("success", Wording("Success criteria", "Критерии успеха", "success"), "prose",
           Text("What counts as success, such as a valve's leakage class.")),
    Header("energise", Wording("Energise or de-energise to trip", "Срабатывание подачей или "
           "снятием питания", "trip mode, energise to trip, energize to trip, de-energise to trip, "
           "de-energize to trip, energize or de-energize to trip"), "prose",
           Text("Whether it trips when power is applied or when it is removed.")),
    Header("safe_state", Wording("Safe state", "Безопасное состояние"), "prose",
           Text("The state of the process after a trip.")),
    Header("concurrent_states", Wording("States hazardous together", "Состояния, опасные "
           "совместно", "concurrent safe states"), "prose",
           Text("Safe states that make a hazard when they occur at once.")),
    Header("dangerous_outputs", Wording("Dangerous output combinations", "Опасные сочетания "
           "выходов"), "prose", Text("States of the outputs that must never occur together.")),
    Header("common_cause", Wording("Common cause", "Отказы по общей причине", "CCF, common cause "
           "failures"), "prose", Text("What could fail several channels, and what guards them.")),
    Header("response_time", Wording("Response time (s)", "Время срабатывания (с)", "SIF response "
           "time, время отклика, время реакции"), "seconds",
           Text("From the trip point to the safe state, with the final elements' travel.")),
    Header("process_safety_time", Wording("Process safety time (s)", "Время безопасности "
           "процесса (с)", "PST"), "seconds",
           Text("From the trip point to the hazardous event, if nothing acts.")),
    Header("spurious_trip_rate", Wording("Highest spurious trip rate (/yr)", "Наибольшая частота "
           "ложных срабатываний (1/год)", "spurious trip rate, max spurious trip rate, maximum "
           "spurious trip rate, spurious trips, trip rate, STR, частота ложных срабатываний"),
           "frequency", Text("The most spurious trips that the plant accepts.")),
    Header("test_interval", Wording("Test interval (h)", "Интервал проверок (ч)", "proof test "
           "interval, TI, T1, PTI, межпроверочный интервал"), "hours",
           Text("Time between proof tests. If blank, as on SIF design.")),
    Header("test_method", Wording("Test method", "Методика проверки", "proof test method, test "
           "procedure"), "prose", Text("How the proof test is done.")),
    Header("repair_time", Wording("Repair time (h)", "Время восстановления (ч)", "MTTR, MRT"),
           "hours", Text("Mean time to repair. If blank, as on SIF design.")),
    Header("manual_shutdown", Wording("Manual shutdown", "Ручной останов", "manual trip"), "prose",
           Text("How an operator trips it by hand.")),
    Header("reset", Wording("Reset", "Сброс"), "prose", Text("How it is reset after a trip.")),
    Header("start_up", Wording("Start-up and restart", "Пуск и повторный пуск", "start-up, "
           "restart, пуск"), "prose", Text("What starting the plant needs of it.")),
    Header("bypasses", Wording("Bypasses", "Деблокировки", "bypass, overrides, деблокировка"),
           "prose", Text("Which bypasses exist, who may set them, and for how long.")),
    Header("plant_modes", Wording("Plant modes", "Режимы установки", "operating modes"), "prose",
           Text("The modes of the plant in which it must work.")),
    Header("failure_modes", Wording("Failure modes", "Виды отказов"), "prose",
           Text("How its devices can fail.")),
    Header("detected_fault", Wording("On detected fault", "При обнаруженном отказе", "action on "
           "detected fault"), "prose",
           Text("What happens on a detected fault. If blank, as on SIF design.")),
    Header("interfaces", Wording("Interfaces", "Интерфейсы"), "prose",
           Text("Its links to the BPCS, the operators and other systems.")),
    Header("program", Wording("Application program", "Прикладная программа", "software"), "prose",
           Text("What its application program must satisfy.")),
    Header("environment", Wording("Environmental extremes", "Предельные условия среды",
           "environment, условия эксплуатации"), "prose",
           Text("The temperatures, weather and interference that it must bear.")),
    Header("survival", Wording("Survival of a major accident", "Живучесть при крупной аварии",
           "survivability, survival"), "prose",
           Text("How long it must go on working in a fire or another major accident.")),
    NOTES,
), advisory=True)

EXPOSURE = Form("exposure", Wording("Exposure", "Группы людей", "exposed people, exposed groups, "
                "individual risk, индивидуальный риск"),
                Text("Groups of people, and the hazards that reach each."), (
    Header("group", Wording("Group", "Группа", "group of people, people, person, группа людей"),
           "name", Text("The group's name. Blank repeats the one above."),
           needed=True, carried=True),
    Header("hazard", Wording("Hazard", "Опасное событие", "top event, опасность"), "prose",
           Text("A hazard that reaches the group, as on the LOPA sheet; or All."), needed=True),
    Header("consequence", Wording("Consequence", "Последствие", "outcome, исход"), "prose",
           Text("One of the hazard's consequences or outcomes. Blank means all that cause "
                "deaths.")),
    Header("presence", Wording("Presence", "Присутствие", "occupancy, time present"), "share",
           Text("The share of the year that one member is there; 1 if blank. Leave it blank if "
                "the rows have an occupancy modifier.")),
    Header("vulnerability", Wording("Vulnerability", "Вероятность гибели", "chance of death, "
           "probability of death, lethality, уязвимость"), "share",
           Text("The chance that a member who is there is killed; 1 if blank.")),
    Header("tolerable_risk", Wording("Tolerable risk (/yr)", "Допустимый риск (1/год)", "tolerable "
           "individual risk, criterion, limit"), "frequency",
           Text("For one member, from all hazards together. Give it once for the group.")),
    NOTES,
))
# fmt: on

TABLES = (LAYERS, FAULT_TREES, EVENT_TREES, CRITERIA, OPTIONS, SIF_DESIGN, ACCEPTED, RANGES,
          SRS, EXPOSURE, ACTIONS)  # fmt: skip
"""The sheets beside LOPA that are a header and rows."""
GUIDE = Form(
    "help", Wording("How to use", "Как заполнять"), Text("Notes on the format; not read."), ()
)
