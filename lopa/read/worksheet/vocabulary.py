"""The words of LOPA headers, in English and Russian.

Each list is matched against a header's words in lower case. `*` ends a stem, and `#` is a number.
"""

import re

from lopa.model.rows import LayerKind


def _any(listing: str, unless_after: tuple[str, ...] = ()) -> re.Pattern[str]:
    terms = sorted((term.strip() for term in listing.split(",")), key=len, reverse=True)
    pattern = "|".join(terms).replace("*", r"\w*").replace("#", r"\d+")
    denied = "".join(rf"(?<!\b{word} )" for word in unless_after)
    return re.compile(rf"(?<!\w){denied}(?:{pattern})(?!\w)")


# Quantities

FREQUENCY = _any(
    "frequenc*, freq*, likelihood*, liklihood, rate, ief, icf, icl, iel, fie, "
    "частот*, интенсивност*"
)
PER_TIME = re.compile(
    r"(?:/|\bper |\bв |\bза )\s*(?:y|yrs?|years?|a|annum|h|hrs?|hours?|months?|год\w*|г|ч|час\w*"
    r"|мес(?:яц)?|weeks?|days?|неделю|сут(?:ки)?|день)\b|"
    r"\b(?:yr?|year|a|h|год|ч)\s*\^?\s*[-−⁻]\s*[1¹](?!\d)|\bp\.?a\b|\bannual"
)
INTERVAL = _any(
    "return period, recurrence interval, mtbf, mean time between, (?:years|time|interval) between, "
    "(?:1|one|once) (?:in|every|per) (?:[xn] )?years, период* повтор*, раз в [xnх] лет"
)
"""The time from one event to the next, given in place of a frequency."""
PROBABILITY = _any("probabilit*, prob, p, chance, fraction, вероятност*, вер, доля")
PFD = _any(
    "pfd*, pofod, pof, probability of failure on demand, probability of failure, "
    "failure probability, prob of failure, unavailability, "
    "вероятност* отказа на запрос*, вероятност* отказа по запрос*, вероятност* отказа при запрос*, "
    "вероятност* отказа по требован*, вероятност* отказа, вероятност* несрабатыван*, воз, вонз"
)
RRF = _any(
    "rrf*, risk reduction factor*, risk reduction(?! measure| layer), reduction factor, "
    "коэффициент* снижения риска, коэф* снижения риска, фактор* снижения риска, "
    "кратност* снижения риска, снижени* риска, кср, фср",
    unless_after=("меры", "мера", "по"),
)
CREDITS = _any(
    "credits?, orders of magnitude, log ?(?:10)?$, кредит*, балл(?:[аы]|ов|ах)?, порядк(?:и|ов|ах)"
)
SIL = _any("sil, safety integrity level, integrity level, упб, уров* полноты безопасности")
COUNT = _any(
    "count, quantity, qty, multiplier, opportunit*, number of, no of, nr of, "
    "количеств*, кол во, число, множитель"
)
OPPORTUNITIES = _any(
    "fills, fillings, transfers, operations, batches, cycles, loadings, deliveries, start ?ups, "
    "операци*, заполнени*, наливов, циклов, пусков"
)
NOT_OPPORTUNITIES = _any(
    "people, person*, fatalit*, injur*, worker*, operators, ipl*, layer*, credit*, "
    "людей, человек, погибш*, пострадавш*, персонал*, слоев, барьеров"
)
ERROR_FACTOR = _any(
    "error factor, uncertainty factor, ef, фактор ошибки, коэффициент ошибки, "
    "фактор погрешности, коэффициент неопределенности"
)
UNIT = _any("unit, units, uom, единиц*, ед изм*, размерност*")

# The scenario

CAUSE = _any(
    "^i e, initiat*, init, cause, causes, threat*, ie, ies, ief, icf, icl, iel, fie, trigger*, "
    "demand source*, source* of demand*, "
    "иници*, исходн*, причин*, угроз*, ис"
)
DEMAND = _any(
    "demand*, failure*, event, base, occurrence*, how often, times, "
    "возникновени*, случа*, запрос*, отказ*, событи*"
)
HAZARD = _any(
    "hazard*, top event, loss event, loss of containment, undesired event, unwanted event, "
    "critical event, central event, incident, accident, mah, "
    "инцидент*, "
    "опасн*, вершинн*, нежелательн* событи*, авария, аварии, аварийн* ситуаци*, аварийн* событи*"
)
CONSEQUENCE = _any(
    "consequence*, conseq*, impact*, outcome*, effect, effects, ^harm$, "
    "последстви*, исход, ^воздействие$"
)
SEVERITY = _any("severit*, sev, тяжест*, серьезност*")
GRADE = _any("level, class*, rank*, rating, score, уровень, класс*, степень, ранг")
CATEGORY = _any("categor*, cat, receptor*, категори*, объект воздействия")
DAMAGE = _any("damage*, loss, losses, ущерб*, убыт*, потер*")
SCENARIO = _any("scenario*, case, сценари*")
NUMBER = _any("no, nr, num, number, id, ref, item, row, line, index, n, номер*, п п, пп, код, поз")
TOLERABLE = _any(
    "tolera*, tmel, tmef, tef, rtc, target*, acceptable, allowable, permissible, criteri*, "
    "tol, allowed, acceptance, appetite, max, maximum, goal, limit, required frequency, "
    "требуем* частот*, нормативн*, цель, "
    "допустим*, допуст, доп, приемлем*, целев*, критери*, предельн*"
)
TARGET_ALONE = _any("tolera*, tmel, tmef, tef, rtc, target, criteri*, risk, риск*, критери*")
CATEGORIES = {
    "people": _any("people, safety, personnel, health, human, люд*, персонал*, безопасност*"),
    "environment": _any("environment*, env, ecolog*, эколог*, окружающ* сред*"),
    "asset": _any(
        "asset*, financ*, business, commercial, property, economic*, "
        "имуществ*, актив*, эконом*, материальн*, финанс*"
    ),
    "reputation": _any("reputation*, репутаци*"),
}

# Conditions

ENABLING = _any(
    "enabl*, ee, ec, ee#, ec#, time at risk, at risk time, use factor, utili[sz]ation, "
    "fraction of (?:the )?(?:time|year), time in service, "
    "разрешающ*, способствующ*, сопутствующ*, услови* реализации, услови* возникновения, "
    "врем* риска, врем* под риском, доля времени"
)
MODIFIER = _any("modif*, conditional*, cm, cms, cm#, модифи*, условн*, поправочн*")
CONDITION = _any("condition, conditions, услови*, последствий")
ON_PEOPLE = _any(
    "presence, present, occupan*, occupied, manning, exposure, exposed, vulnerab*, lethal*, "
    "in area, in the area, in affected area, "
    "присутстви*, нахождени*, пребывани*, уязвимост*"
)
IGNITION = _any("ignit*, p?ign, poi, воспл*, зажиган*, возгоран*")
HARM = _any(
    "fatal*, death*, injur*, harm, person*, people, escap*, avoid*, evacuat*, "
    "гибел*, поражени*, смерт*, травм*, летальн*, персонал*, люд*"
)
ESCALATION = _any(
    "explosion, vce, fire, weather, wind, rupture, escalat*, "
    "взрыв*, пожар*, погод*, ветр*, разрушени*, разрыв*, эскалаци*"
)

# Barriers

SIF = _any(
    "sif, sifs, sif#, sis, ipf, esd, hipps, safety instrumented function*, "
    "safety instrumented system*, safety instrumented, instrumented function*, safety function*, "
    "instrumented protective function*, safety loop*, контур* безопасности, фб, "
    "контур* паз, функци* паз, систем* паз, паз, спаз, псб, фпсб, фб псб, пфб, "
    "функци* безопасности, приборн* функци* безопасности, приборн* систем* безопасности, "
    "противоаварийн*",
    unless_after=("non", "not", "than", "except", "не", "кроме"),
)
LAYER = _any(
    "ipl, ipls, ipl#, pl, pls, pl#, layer*, safeguard*, barrier*, protecti*, prevent*, "
    "слой, слоя, слои, слоев, слоями, барьер*, защит*, нсз, нсз#, нуз, сз, сз#, "
    "risk reduction measure*, мер* безопасности, мер* (?:по )?снижени* риска"
)
MITIGATION = _any(
    "mitigation*, mitigative, mitigating, ml, ml#, recovery, смягч*, ослаблени*, локализаци*, "
    "снижени* последствий, ограничени* последствий"
)
AFTER_RELEASE = _any(
    "dike*, dyke*, bund*, berm, containment, deluge, sprinkler*, foam, firewater, fire water, "
    "fire protection, fireproof*, fire proofing, fire (?:and )?gas, f g, fgs, gas detect*, "
    "blast*, restricted access, access, emergency response, ignition control, "
    "обвалован*, пожаротушен*, орошени*, огнезащит*, загазованност*, доступ*"
)
OTHER_LAYER = _any(
    "interlock*, trip, trips, shutdown, cut off, cutoff, check valve*, non return, nrv, "
    "mechanical, блокировк*, отсечк*, обратн* клапан*, механическ*"
)
KINDS: dict[LayerKind, re.Pattern[str]] = {
    "alarm": _any(
        "alarm*, operator*, op response, human, manual, procedur*, administrative, "
        "[lptf]d?a[hl]h?l? ?#, "
        "сигнализаци*, сигнал, оператор*, тревог*, (?:действи|вмешательств)* персонала"
    ),
    "bpcs": _any(
        "bpcs*, dcs, pcs, basic process*, process control*, control system*, control loop*, "
        "[lptf]d?[ir]c ?#, "
        "control, рсу, сутп, осуп, бсуп, асу тп, асутп, асу, регулирован*, систем* управления"
    ),
    "relief": _any(
        "relie*, psv*, prv*, prd*, rv, srv, safety valve*, rupture dis*, bursting dis*, vent, "
        "ппк, сппк, пк, предохр*, мембран*, сброс*"
    ),
    "passive": _any(
        "passive, dike*, dyke*, bund*, berm, containment, fireproof*, blast*, design, inherent*, "
        "flame arrest*, physical, "
        "пассивн*, обвалован*, конструк*, проектн* решени*, огнепреградител*, огнезащит*, физическ*"
    ),
}
SUCCESS = _any(
    "success*, reliab*, availab*, effective*, efficien*, no ignition, non ignition, surviv*, "
    "escape, escaping, avoidance, avoiding, "
    "успе[хш]*, надежност*, безотказн*, готовност*, эффективност*, срабатывани*, спасени*"
)
FAILURE = _any("fail*, not, unable, отказ*, не")
NOT_CREDITED = _any(
    "non ipl*, not ipl*, not an ipl, not credited, uncredited, non credited, no credit, "
    "не нсз, не являющ*, не учитыва*, не засчит*"
)
CREDITED = _any("credited, claimed, valid, qualif*, y n, yes no, засчит*, учитыва*, учтен*, да нет")
DESCRIPTION = _any(
    "description*, desc, descr, detail*, name, title, text, tag*, item, id, no, number, ref, "
    "описани*, наименовани*, названи*, тег*, позици*, поз, обозначени*, номер*"
)
TYPE = _any("type*, kind, class, category, тип*, вид")
VALUE = _any("value*, factor*, avg, average, значени*, величин*, коэффициент*, фактор*, средн*, ср")
SOURCE = _any(
    "justif*, basis, source*, reference*, rationale, evidence, обосновани*, источник*, ссылк*"
)
FILLER = _any(
    "of, the, for, a, an, and, or, all, each, per, in, to, from, if, applicable, any, event*, "
    "year, yr, y, annum, month, hour, hr, h, data, independent, existing, additional, other, "
    "taken, claimed, s, месяц, час, ч, "
    "для, и, или, на, в, по, год, событи*, данных, независим*, существующ*, дополнительн*, "
    "проч*, други*, уров*, меры, мера"
)

# The sheet's own results

REQUIRED = _any(
    "requir*, req, reqd, needed, necessary, target*, gap, shortfall, additional, remaining, "
    "selected, assigned, allocated, треб*, необходим*, целев*, дефицит*, недостающ*, назначенн*"
)
ACHIEVED = _any(
    "achiev*, actual, existing, installed, verified, claimed, достигнут*, фактическ*, существующ*"
)
TOTAL = _any(
    "total*, subtotal*, sum, summed, cumulative, combined, overall, aggregate*, product, "
    "итого, всего, сумм*, общая, общий, общее, совокупн*, произведени*"
)
UNMITIGATED = _any(
    "unmitigated, un mitigated, unprotected, inherent, uel, uef, umf, несниженн*, неослабленн*"
)
INTERMEDIATE = _any("intermediate, промежуточн*")
MITIGATED = _any(
    "mitigated, mel, mef, residual, result*, final, calculated, achieved, reduced, predicted, "
    "остаточн*, итогов*, результир*, результат*, расчетн*, сниженн*, смягченн*, ослабленн*, конечн*"
)
WITHOUT = _any(
    "without, w o, before, excl*, prior, pre, no (?=sif|sis|ipl|layer|protect|safeg)\\w+, без, до"
)
MET = _any(
    "met, meets, satisfied, achieved, ok, y n, yes no, pass*, "
    "выполн*, достигнут*, соответств*, да нет"
)

# What is no part of the calculation

REMARK = _any(
    "note, notes, comment*, remark*, recommend*, action*, responsib*, owner, status, team, "
    "примечани*, комментари*, рекомендаци*, мероприяти*, ответственн*, статус"
)
PLACE = _any(
    "node, deviation, guide word, guideword, parameter, equipment, drawing*, p id, pid, hazop, "
    "pha, plant, site, section, sheet, page, rev, revision, date, session, priority, "
    "узел, узла, отклонени*, оборудовани*, чертеж*, установк*, лист, ревизи*, редакци*, дата"
)
OTHER_QUANTITY = _any(
    "set point, setpoint, set pressure, response time, safety time, pst, test*, mttr, cost*, "
    "(?:design|operating) (?:pressure|temperature), volume, (?:расчетн|рабоч)* давлени*, объем, "
    "spurious, voting, risk rank*, risk rating, risk level, risk score, risk matrix, risk class, "
    "уставк*, врем* реакции, врем* срабатывания, врем* отклика, испытани*, проверк*, "
    "стоимост*, ложн*, уровень риска, ранг риска, матриц*"
)
GAP = _any("gap, ratio, margin, shortfall, дефицит*, разрыв по риску, отношени*, запас")
