"""The fixed words of the format."""

from lopa.reader.build.sheets.form import Choices, Wording

LAYER_KINDS = Choices(
    bpcs=Wording("BPCS", "РСУ", "DCS, control, control loop, process control, ОСУП, АСУ ТП"),
    alarm=Wording(
        "alarm",
        "сигнализация",
        "operator, alarm + operator, alarm and operator, operator response, оператор, "
        "сигнализация и оператор",
    ),
    relief=Wording(
        "relief",
        "ППК",
        "PSV, PRV, relief valve, relief device, rupture disc, rupture disk, СППК, сброс, "
        "предохранительный клапан",
    ),
    sif=Wording("SIF", "ПАЗ", "SIS, trip, ESD, ПСБ, контур ПАЗ, ФБ"),
    passive=Wording("passive", "пассивный", "bund, dike, dyke, пассивная, обвалование"),
    other=Wording(
        "other",
        "прочее",
        "mechanical, procedural, procedure, mitigation, другое, другой, прочий, иное",
    ),
)
EVENT_KINDS = Choices(
    basic=Wording("basic", "базовое", "basic event, event, BE, основное, базовое событие"),
    conditional=Wording("conditional", "условное", "condition, conditioning, enabler, условие"),
    dormant=Wording("dormant", "скрытое", "latent, hidden, спящее"),
    undeveloped=Wording("undeveloped", "неразвитое", "нераскрытое, неразработанное"),
    house=Wording("house", "достоверное", "house event, certain, true, дом"),
    zero=Wording("zero", "нулевое", "null, impossible, false, невозможное"),
)
GATES = Choices(
    **{
        "and": Wording("AND", "И", "AND gate"),
        "or": Wording("OR", "ИЛИ", "OR gate"),
        "not": Wording("NOT", "НЕ"),
    },
    xor=Wording("XOR", "ИСКЛ. ИЛИ", "exclusive OR, исключающее ИЛИ"),
    inhibit=Wording("INHIBIT", "ЗАПРЕТ"),
    transfer=Wording("TRANSFER", "ПЕРЕНОС", "переход"),
    loop=Wording("LOOP", "КОНТУР", "петля"),
    pand=Wording("PAND", "ПРИОР. И", "priority AND, приоритетное И"),
    por=Wording("POR", "ПРИОР. ИЛИ", "priority OR, приоритетное ИЛИ"),
    seq=Wording("SEQ", "ПОСЛЕД.", "sequence, последовательность"),
    csp=Wording("CSP", "ХОЛОДНЫЙ РЕЗЕРВ", "cold spare, ненагруженный резерв"),
    wsp=Wording("WSP", "ТЁПЛЫЙ РЕЗЕРВ", "warm spare, облегчённый резерв"),
    hsp=Wording("HSP", "ГОРЯЧИЙ РЕЗЕРВ", "hot spare, нагруженный резерв"),
    fdep=Wording("FDEP", "ЗАВИСИМОСТЬ", "functional dependency, функциональная зависимость"),
    beta=Wording("CCF beta", "ООП бета", "CCF, beta factor, common cause, ООП, бета-фактор"),
    mgl=Wording("CCF MGL", "ООП MGL", "multiple Greek letter"),
    alpha=Wording("CCF alpha", "ООП альфа", "alpha factor, альфа-фактор"),
)
GATE_USES = Choices(helper=Wording("helper", "вспомогательный"))
COMMON_CAUSE_MODELS = ("beta", "mgl", "alpha")
DEVICE_TYPES = Choices(
    A=Wording("A", "A", "type A, А, тип А, тип A"),
    B=Wording("B", "B", "type B, В, Б, тип В, тип B, тип Б"),
)
ACTS = Choices(
    before=Wording("before the SIF", "до ПАЗ", "before SIF, before the trip, first, до, раньше"),
    after=Wording("after the SIF", "после ПАЗ", "after SIF, after the trip, last, после, позже"),
)
FAULT_ACTIONS = Choices(
    trip=Wording("trip", "останов", "shutdown, shut down, vote to trip, safe state, отключение"),
    alarm=Wording("alarm", "сигнализация", "alarm only, continue, keep running, сигнал"),
)
SAME_GROUP = Choices(same=Wording("same group", "та же группа"))
SUBSYSTEMS = Choices(
    sensor=Wording(
        "sensor",
        "датчик",
        "transmitter, detector, switch, initiator, sensing, преобразовател, сигнализатор, измерит",
    ),
    logic=Wording(
        "logic",
        "логи",
        "solver, PLC, processor, CPU, controller, relay, ПЛК, контроллер, процессор, реле",
    ),
    final=Wording(
        "final",
        "исполнительн",
        "valve, actuator, solenoid, contactor, breaker, клапан, отсекател, задвижк, привод",
    ),
)
"""The starts of words that name the three parts of a SIF."""
BRANCHES = Choices(
    rest=Wording(
        "rest", "остаток", "the rest, remainder, else, otherwise, остальное, иначе, дополнение"
    )
)
CAUSES = Choices(
    summed=Wording("summed", "суммарно", "sum, cumulative, together, сумма"),
    each=Wording("each", "по отдельности", "per cause, each cause, separately, каждая"),
)
SIL_EDGES = Choices(
    standard=Wording("standard", "по стандарту", "IEC, стандарт"),
    up=Wording("up", "вверх", "round up, округлять вверх"),
)
LAYER_ORDERS = Choices(
    kind=Wording("by kind", "по виду"),
    columns=Wording("by column", "по столбцам", "by columns, as written, left to right"),
)
BETA_SCALING = Choices(
    given=Wording("as given", "как задано", "off, unscaled"),
    scaled=Wording("scaled", "с поправкой", "yes, on, IEC 61508-6, да"),
)
FAULT_TOLERANCE = Choices(
    iec61511=Wording("IEC 61511", "МЭК 61511", "61511, IEC 61511-1"),
    route1h=Wording("route 1H", "способ 1H", "1H, 1Н, IEC 61508, МЭК 61508"),
)
STATES = Choices(
    open=Wording("open", "открыто", "new, to do, pending, not started, открыт, открыта, новое"),
    in_progress=Wording("in progress", "в работе", "started, ongoing, under way, выполняется"),
    closed=Wording(
        "closed",
        "закрыто",
        "done, complete, completed, implemented, закрыт, закрыта, выполнено, выполнена",
    ),
    rejected=Wording("rejected", "отклонено", "cancelled, canceled, withdrawn, отменено"),
)
EVERY = Choices(every=Wording("All", "Все", "all SIFs, all hazards, common, default, общие"))
DEATHS = Choices(
    deaths=Wording(
        "fatalities",
        "погибшие",
        "fatality, death, lives, life, lives lost, people killed, persons killed, number of "
        "fatalities, number of deaths, погибших, погибший, число погибших, смерти, смертей, "
        "смерть, летальные исходы, летальных исходов, смертельные случаи, жертвы, жертв",
    )
)
"""The units of damage that are a number of deaths."""
RECOMMENDATIONS = Wording(
    "recommendation",
    "рекомендаци",
    "recommended action, action, follow-up, further action, proposed action, LOPA recommendation, "
    "мероприяти, предлагаемые меры, empfehlung, recomendaci, recomendaç, recommandation, 建议",
)
"""How the header of a LOPA sheet's own column of recommendations starts."""
