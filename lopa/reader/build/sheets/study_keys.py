"""Format 1: the keys of the Study sheet."""

from lopa.model.text import Text
from lopa.reader.build.sheets.choices import (
    BETA_SCALING,
    CAUSES,
    FAULT_TOLERANCE,
    LAYER_ORDERS,
    SIL_EDGES,
)
from lopa.reader.build.sheets.form import Form, Header, Wording

KEY = Wording("Key", "Параметр", "item, field, setting, name, ключ, поле, наименование")
VALUE = Wording("Value", "Значение", "text, содержание")
EXPLANATION = Wording("Explanation", "Пояснение")
SETTINGS_HEADING = Wording("Settings", "Настройки", "options, параметры расчёта")

# fmt: off
VERSION = Header("format", Wording("Format version", "Версия формата", "format, формат"), "whole",
                 Text("The version of this workbook's format. Leave it as it is."))

ABOUT = (
    Header("title", Wording("Title", "Название", "study, study title, study name, заголовок, "
           "исследование"), "name", Text("The study's name, at the head of the report.")),
    Header("document", Wording("Document", "Документ", "document number, document no, doc no, "
           "номер документа, шифр"), "name", Text("The document's number.")),
    Header("site", Wording("Site", "Объект", "plant, facility, unit, location, площадка, "
           "установка, предприятие"), "name", Text("The plant or unit.")),
    Header("revision", Wording("Revision", "Редакция", "rev, version, ревизия, версия"), "name",
           Text("The revision's letter or number.")),
    Header("date", Wording("Date", "Дата"), "name", Text("The date of this revision.")),
    Header("team", Wording("Team", "Рабочая группа", "participants, attendees, team members, "
           "участники, команда, исполнители"), "prose", Text("Who did the analysis.")),
    Header("scope", Wording("Scope", "Цель и область анализа", "purpose, purpose and scope, "
           "objective, цель, область, область анализа, область применения"), "prose",
           Text("The purpose of the study, and what it covers.")),
    Header("system_description", Wording("System description", "Описание системы", "description, "
           "system, process description, описание, описание процесса"), "prose",
           Text("The process and its boundaries.")),
    Header("assumptions", Wording("Assumptions", "Допущения", "assumption, предположения"), "prose",
           Text("What is taken for granted.")),
    Header("initiating_events", Wording("Choice of initiating events", "Выбор инициирующих "
           "событий", "initiating events, инициирующие события"), "prose",
           Text("The grounds for choosing the causes.")),
    Header("excluded_events", Wording("Excluded events", "Исключённые события", "exclusions, "
           "исключения"), "prose", Text("What was left out, and why.")),
    Header("data_sources", Wording("Data sources", "Источники данных", "sources, references, "
           "источники"), "prose", Text("Where the numbers come from.")),
    Header("conclusions", Wording("Conclusions", "Выводы", "conclusion, заключение"), "prose",
           Text("What the team concludes.")),
    Header("recommendations", Wording("Recommendations", "Рекомендации", "actions"), "prose",
           Text("What should be done.")),
    Header("prepared_by", Wording("Prepared by", "Разработал", "author, автор, подготовил"), "name",
           Text("For the approval block.")),
    Header("checked_by", Wording("Checked by", "Проверил", "reviewed by"), "name",
           Text("For the approval block.")),
    Header("approved_by", Wording("Approved by", "Утвердил"), "name",
           Text("For the approval block.")),
)

SETTINGS = (
    Header("causes", Wording("Causes", "Учёт причин", "targets apply to, причины"), "choice",
           Text("Whether a tolerable frequency applies to the sum of the causes or to each "
                "cause."),
           CAUSES),
    Header("sil_edges", Wording("SIL edges", "Границы УПБ", "SIL band edges, band edges"), "choice",
           Text("By the standard a required PFD of exactly 0.01 is SIL 1; rounded up, SIL 2."),
           SIL_EDGES),
    Header("mission_time", Wording("Mission time (h)", "Наработка (ч)", "время работы"), "hours",
           Text("For basic events that have a failure rate and no time of their own.")),
    Header("high_demand_rate", Wording("High demand rate (/yr)", "Порог высокой частоты запросов "
           "(1/год)"), "frequency", Text("Above this rate of demands a SIF's target is a PFH.")),
    Header("layer_order", Wording("Order of layers", "Очерёдность слоёв", "layer order"), "choice",
           Text('With "by kind", relief and passive layers act after the SIF, whichever column '
                "they are in."),
           LAYER_ORDERS),
    Header("beta_scaling", Wording("Beta by voting", "Бета по голосованию", "scale beta by voting, "
           "beta scaled by voting, beta scaling"), "choice",
           Text('With "scaled", each Beta is taken as that of a 1oo2 group, and adapted to the '
                "voting."),
           BETA_SCALING),
    Header("fault_tolerance", Wording("Fault tolerance", "Отказоустойчивость", "hardware fault "
           "tolerance, HFT, HFT route"), "choice",
           Text("The rule for hardware fault tolerance."), FAULT_TOLERANCE),
    Header("bpcs_min_pfd", Wording("Lowest BPCS PFD", "Наименьшая PFD РСУ"), "probability",
           Text("A BPCS layer that claims less raises a finding.")),
    Header("bpcs_max_layers", Wording("Most BPCS layers", "Наибольшее число слоёв РСУ"), "whole",
           Text("In one row; one fewer where the BPCS is the cause.")),
    Header("bpcs_min_rate", Wording("Lowest BPCS failure rate (/h)", "Наименьшая интенсивность "
           "отказов РСУ (1/ч)"), "rate", Text("A BPCS cause that is rarer raises a finding.")),
    Header("alarm_min_pfd", Wording("Lowest alarm PFD", "Наименьшая PFD сигнализации"),
           "probability", Text("An alarm that claims less raises a finding.")),
    Header("max_modifier_credit", Wording("Most modifier credit", "Наибольший вклад "
           "модификаторов"), "number",
           Text("The risk reduction that the conditions of one row may claim together.")),
    Header("max_demands_per_test", Wording("Most demands per test", "Наибольшее число запросов "
           "между проверками"), "number",
           Text("More demands in one test interval raise a finding.")),
    Header("max_sil", Wording("Highest SIL", "Наибольший УПБ"), "whole",
           Text("A higher target raises a finding.")),
    Header("frequency_error_factor", Wording("Frequency error factor", "Фактор ошибки частот"),
           "error_factor", Text("For causes that have no error factor of their own.")),
    Header("pfd_error_factor", Wording("PFD error factor", "Фактор ошибки PFD"), "error_factor",
           Text("For barriers that have no error factor of their own.")),
    Header("samples", Wording("Samples", "Число испытаний", "Monte Carlo samples"), "whole",
           Text("The number of Monte Carlo samples.")),
    Header("seed", Wording("Seed", "Начальное число генератора", "random seed"), "whole",
           Text("The same seed gives the same samples.")),
    Header("plant_life", Wording("Plant life (years)", "Срок эксплуатации (лет)", "remaining "
           "plant life, срок службы установки"), "years",
           Text("The years over which an option gives its benefit.")),
    Header("disproportion_factor", Wording("Disproportion factor", "Коэффициент "
           "непропорциональности", "gross disproportion factor"), "number",
           Text("An option may be turned down only if it costs more than its benefit times this.")),
    Header("benefit_discount_rate", Wording("Benefit discount rate", "Ставка дисконтирования "
           "выгод"), "share", Text("For each year, such as 1.5 %.")),
    Header("cost_discount_rate", Wording("Cost discount rate", "Ставка дисконтирования затрат"),
           "share", Text("For each year, such as 3.5 %. It applies to the yearly costs.")),
    Header("tolerable_deaths", Wording("Tolerable deaths (/yr)", "Допустимое число погибших "
           "(1/год)", "tolerable PLL"), "frequency",
           Text("The target for the expected deaths of the whole site.")),
    Header("fn_frequency", Wording("F-N frequency (/yr)", "Частота критерия F-N (1/год)"),
           "frequency", Text("The F-N criterion: how often so many deaths or more may happen.")),
    Header("fn_deaths", Wording("F-N deaths", "Число погибших критерия F-N"), "number",
           Text("The number of deaths at which the F-N criterion starts; 1 if blank.")),
    Header("fn_slope", Wording("F-N slope", "Наклон критерия F-N"), "number",
           Text("The F-N criterion falls as 1/N to this power, such as 1 or 2. If blank, it is a "
                "single point.")),
    Header("response_share", Wording("Response time share", "Доля времени на срабатывание"),
           "share", Text("The share of the process safety time that a SIF's response may take; "
                         "all if blank.")),
)

STUDY = Form("study", Wording("Study", "Исследование", "study info, study information, settings, "
             "about, общие сведения, настройки"),
             Text("The texts for the report, and the settings."), (*ABOUT, VERSION, *SETTINGS))
# fmt: on
