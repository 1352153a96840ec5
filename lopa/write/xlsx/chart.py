"""A native bar chart, and the drawing that places it on a sheet."""

from typing import NamedTuple

from lopa.reader.cells.grid import Span
from lopa.write.xlsx.entries import escaped
from lopa.write.xlsx.zip_parts import LINKS

_PROLOGUE = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
BAR_COLOUR = "2F5598"
"""By this, lopa knows its chart after any program has saved it."""
_PER_CENT = '<c:numFmt formatCode="0%;;" sourceLinked="0"/>'


class BarChart(NamedTuple):
    """Shares as level bars, the first at the top."""

    title: str
    labels: list[str]
    shares: list[float]
    ranges: tuple[str, str] | None
    """The cells with the labels and the shares; without them, the chart holds the values."""
    place: Span


def drawing_xml(chart: BarChart, links: str) -> bytes:
    """The drawing, whose link `rId1` is the chart. `links` is the file's namespace for links."""
    top, left, bottom, right = chart.place
    corners = "".join(
        f"<x:{end}><x:col>{column}</x:col><x:colOff>0</x:colOff>"
        f"<x:row>{row}</x:row><x:rowOff>0</x:rowOff></x:{end}>"
        for end, row, column in (("from", top - 1, left - 1), ("to", bottom, right))
    )
    return (
        f'{_PROLOGUE}<x:wsDr xmlns:x="{_namespace("spreadsheetDrawing", links)}" '
        f'xmlns:a="{_namespace("main", links)}"><x:twoCellAnchor>{corners}<x:graphicFrame macro="">'
        '<x:nvGraphicFramePr><x:cNvPr id="2" name="lopa"/><x:cNvGraphicFramePr/>'
        '</x:nvGraphicFramePr><x:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></x:xfrm>'
        f'<a:graphic><a:graphicData uri="{_namespace("chart", links)}">'
        f'<c:chart xmlns:c="{_namespace("chart", links)}" xmlns:r="{links}" r:id="rId1"/>'
        "</a:graphicData></a:graphic></x:graphicFrame><x:clientData/></x:twoCellAnchor></x:wsDr>"
    ).encode()


def chart_xml(chart: BarChart, links: str) -> bytes:
    """The chart, with the values that it shows until it is drawn anew."""
    label_range, share_range = chart.ranges or ("", "")
    labels = _data("str", [escaped(label) for label in chart.labels], label_range)
    shares = _data("num", [str(share) for share in chart.shares], share_range)
    shown = "".join(
        f'<c:show{part} val="{int(part == "Val")}"/>'
        for part in ("LegendKey", "Val", "CatName", "SerName", "Percent", "BubbleSize")
    )
    return (
        f'{_PROLOGUE}<c:chartSpace xmlns:c="{_namespace("chart", links)}" '
        f'xmlns:a="{_namespace("main", links)}"><c:roundedCorners val="0"/><c:chart><c:title><c:tx>'
        '<c:rich><a:bodyPr/><a:p><a:r><a:rPr sz="1100" b="1"/>'
        f"<a:t>{escaped(chart.title)}</a:t></a:r></a:p></c:rich></c:tx>"
        '<c:overlay val="0"/></c:title><c:autoTitleDeleted val="0"/><c:plotArea>'
        '<c:layout><c:manualLayout><c:layoutTarget val="inner"/><c:xMode val="edge"/>'
        '<c:yMode val="edge"/><c:x val="0.45"/><c:y val="0.2"/><c:w val="0.5"/><c:h val="0.77"/>'
        "</c:manualLayout></c:layout>"
        '<c:barChart><c:barDir val="bar"/><c:grouping val="clustered"/><c:varyColors val="0"/>'
        '<c:ser><c:idx val="0"/><c:order val="0"/>'
        f'<c:spPr><a:solidFill><a:srgbClr val="{BAR_COLOUR}"/></a:solidFill></c:spPr>'
        f'<c:invertIfNegative val="0"/><c:dLbls>{_PER_CENT}{shown}</c:dLbls>'
        f"<c:cat>{labels}</c:cat><c:val>{shares}</c:val></c:ser>"
        '<c:gapWidth val="50"/><c:axId val="1"/><c:axId val="2"/></c:barChart>'
        '<c:catAx><c:axId val="1"/><c:scaling><c:orientation val="maxMin"/></c:scaling>'
        '<c:delete val="0"/><c:axPos val="l"/><c:majorTickMark val="none"/>'
        '<c:minorTickMark val="none"/><c:tickLblPos val="low"/><c:txPr><a:bodyPr rot="0"/><a:p>'
        '<a:pPr><a:defRPr sz="900"/></a:pPr></a:p></c:txPr><c:crossAx val="2"/>'
        '<c:crosses val="autoZero"/><c:tickLblSkip val="1"/></c:catAx>'
        '<c:valAx><c:axId val="2"/><c:scaling><c:orientation val="minMax"/><c:min val="0"/>'
        '</c:scaling><c:delete val="1"/><c:axPos val="t"/><c:crossAx val="1"/>'
        '<c:crosses val="autoZero"/><c:crossBetween val="between"/></c:valAx></c:plotArea>'
        '<c:plotVisOnly val="0"/></c:chart>'
        '<c:spPr><a:solidFill><a:srgbClr val="FFFFFF"/></a:solidFill>'
        '<a:ln><a:solidFill><a:srgbClr val="D0D7E2"/></a:solidFill></a:ln></c:spPr></c:chartSpace>'
    ).encode()


def _data(kind: str, values: list[str], cells: str) -> str:
    points = f'<c:ptCount val="{len(values)}"/>' + "".join(
        f'<c:pt idx="{place}"><c:v>{value}</c:v></c:pt>' for place, value in enumerate(values)
    )
    if not cells:
        return f"<c:{kind}Lit>{points}</c:{kind}Lit>"
    cache = f"<c:{kind}Cache>{points}</c:{kind}Cache>"
    return f"<c:{kind}Ref><c:f>{escaped(cells)}</c:f>{cache}</c:{kind}Ref>"


def _namespace(name: str, links: str) -> str:
    if links == LINKS:
        return f"http://schemas.openxmlformats.org/drawingml/2006/{name}"
    return f"http://purl.oclc.org/ooxml/drawingml/{name}"
