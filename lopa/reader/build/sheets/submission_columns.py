"""Format 1: the sheets that complete a submission."""

from dataclasses import replace

from lopa.model.text import Text
from lopa.reader.build.sheets.choices import STATES
from lopa.reader.build.sheets.form import NOTES, Form, Header, Wording

# fmt: off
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
           Text("One of its consequences or outcomes. Blank takes each that has deaths.")),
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
