"""The words of headings, by meaning: Western European, Russian, Chinese and Japanese."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

Frame = Literal["strip", "ground"]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _meanings(**lists: str) -> dict[str, str]:
    return {word: meaning for meaning, words in lists.items() for word in words.split()}


AXES = _meanings(
    easting="e easting eastings east este leste ost osten ostwert rechts rechtswert rw "
    "westing westings восток восточная востока 东 東 横 橫",
    northing="n northing northings north norte nord norden nordwert hoch hochwert hw "
    "southing southings север северная севера 北 纵 縱",
    height="h height heights hgt ht elevation elev el altitude alt altitud altura cota cote rl "
    "elevacion elevacao hauteur hohe hoehe level levels elevations up quota msl msnm ahd odn "
    "высота высоты высоте отметка отм 高程 高 高度 标高 標高 海拔 正常高 正高 大地高 椭球高",
    longitude="longitude longitud lon long lng lange laenge langengrad долгота 经度 經度 経度",
    latitude="latitude latitud lat breite breitengrad широта 纬度 緯度",
)
BACKWARD = _words("westing westings southing southings")
FRAMES: dict[str, Frame] = {
    **dict.fromkeys(
        _words(
            "strip model machine source src pixel photo image modelo maquina autografo faja faixa "
            "modele bande modell streifen maschine модель модели 模型"
        ),
        "strip",
    ),
    **dict.fromkeys(
        _words(
            "ground map world terrain utm geo grid gnss gps control gcp surveyed object terreno "
            "terrestre campo sol gelande gelaende lambert gk lv etrs sirgas wgs nad rgf osgb "
            "мск 地面"
        ),
        "ground",
    ),
}
# In order of preference, where a file has more than one.
IDS = (
    _words(
        "id point pt pnt p pid ptid pointid punto ponto pto punkt pkt punktnummer punktnr pktnr "
        "pnr gcp vertice marker target matricule identificador identifiant passpunkt "
        "точка точки пункт пункта опознак 点号 點號 点名 點名 测点 測点 控制点 点"
    ),
    _words(
        "name label pointname nombre nome nom etiqueta rotulo punktname bezeichnung "
        "имя название наименование 名称 名稱"
    ),
    _words("station estacion estacao"),
    _words("number num no nr numero nummer nro номер 编号 編號 番号"),
    _words("fid objectid oid index 序号 序號"),
)
KINDS = _words("kind type role use usage tipo typ art тип 类型")
ENABLES = _words("enable enabled active activo ativo actif aktiv")
TIMES = _words("time timestamp gpstime t epoch tiempo tempo temps zeit zeitstempel время 时间")
OF_A_TIME = _words(
    "gps gnss utc unix stamp adjusted standard elapsed of week s sec secs second seconds ms us ns"
)
# A heading with one of these gives a standard deviation.
SIGMA = _words(
    "sigma sig σ sd sdv sdev std stdev stddev stdv deviation accuracy acc precision prec precisao "
    "desv desviacion desvio ecart genauigkeit standardabweichung stdabw rms rmse uncertainty "
    "incertitude incertidumbre incerteza exactitud qlty cq ско скп точность 中误差 精度"
)
OF_A_SIGMA = _words("dev standard type padrao estandar estimated est avg average mean по в")
SHORT_SIGMAS = _meanings(
    sigma_easting="sx se sde sdx ix",
    sigma_northing="sy sn sdn sdy iy",
    sigma_height="sz sh sdh sdz sdu iz",
    sigma_plan="sxy",
)
# With one of these it may give a precision, but of no sure kind.
LIKE_SIGMA = _words(
    "error err erro erreur fehler variance var cov cep drms quality tolerance mx my mz mh mp "
    "погрешность ошибка 误差"
)
PLAN = _words(
    "plan xy horizontal horizontale horz horiz hor hz lage planimetrica planimetrique lateral "
    "position posn pos 2d плане план 平面 水平"
)
VERTICAL = _words("vertical verticale vert vt v u 1d altimetrica altimetrique 垂直")
# With one of these, a column belongs to something other than the point.
OTHER_THING = _words(
    "residual residuals res residuo residu diff difference diferencia diferenca differenz delta δ "
    "offset shift correction antenna antena antenne instrument instrumento target rod pole prism "
    "geoid geoide undulation separation base tilt ecef geocentric velocity min max dop sats "
    "ant reflector prisma baston ziel antennen reflektor instrumenten pix px reprojection "
    "антенны вехи 天线 杆 仪器 残差"
)
# With one of these, a column is about a coordinate but is not the coordinate.
NOT_THE_VALUE = OTHER_THING | LIKE_SIGMA | _words("est estimated estimate d v")
FILLER = _words(
    "coord coords coordinate coordinates coordenada coordonnee koordinate de du do da "
    "координата координаты 坐标 坐標 座標 座标 方向"
)
OF_A_POINT = _words("del d apoyo apoio appui visado vise")
FINAL = _words("average avg mean final adjusted promedio media moyenne mittel mittelwert")
UNITS = _meanings(
    m="m metre metres meter meters metro metros м 米",
    ft="ft foot feet pies pes pieds fuss",
    intft="ift",
    usft="usft ftus sft usfeet",
    mm="mm millimetres millimeters мм 毫米",
    cm="cm см 厘米",
    km="km",
    deg="deg degree degrees dd dms grados graus degres",
    other="gon grad rad radians yd yards links chains mi miles inches",
)
UNIT_HEADINGS = _words("unit units unidad unidades unite einheit")
ORTHOMETRIC = ("ortho", "orto", "msl", "msnm", "ngf", "nhn", "dhhn", "normal", "navd", "ngvd", "正")
ELLIPSOIDAL = ("ell", "elip", "hae", "geometr", "элл", "大地", "椭球")
# Surveyors who write Cyrillic or Han characters count X northward.
_X_NORTH_SCRIPTS = re.compile(r"[а-яА-Я\u4e00-\u9fff]")
CODE = re.compile(
    r"(?<![a-z])(EPSG|ESRI|SRID|WKID)(?: ?code)?[:=_ ]{0,3}(\d{3,})"
    r"(?: ?\+ ?(?:EPSG:{1,2})?(\d{3,}))?(?!\d)",
    re.IGNORECASE,
)
# Its N is no northing.
ZONE = re.compile(r"UTM[ _]?(?:zone[ _]?)?\d\d?[NS](?![a-z])", re.IGNORECASE)

_RUN_TOGETHER = re.compile(
    r"\b((?:sigma|std|stdev|rms|map|source|pixel|model|coord|utm)(?=(?:xy|[xyzenhvu])\b)"
    r"|(?:xy|[xyzenhv]|[123]d)(?=coord|utm\b|(?:rms|sdv|sdev|sig|sigma|std|acc|prec)\b)"
    r"|(?:point|pt)(?=no\b|num)|\w+(?=h(?:ö|oe)he\b)|lage|h(?:ö|oe)hen(?=genau))",
    re.IGNORECASE,
)
# Han characters stand without spaces, so the known words are cut out, the longest first.
_HAN = re.compile(
    "|".join(
        sorted(
            (
                word
                for group in (
                    AXES,
                    FRAMES,
                    *IDS,
                    SIGMA,
                    PLAN,
                    VERTICAL,
                    NOT_THE_VALUE,
                    FILLER,
                    UNITS,
                )
                for word in group
                if word >= "\u4e00"
            ),
            key=lambda word: (-len(word), word),
        )
    )
)
# Alone, these Cyrillic letters are typed for the Latin ones that they look like.
_LOOKALIKES = {"х": "x", "у": "y", "н": "h", "е": "e"}
_ABOVE_SEA = re.compile(r"\bm ?s ?n ?m(?: m)?\b")
_US_FOOT = re.compile(r"\b(?:u ?s (?:survey )?|survey )(?:ft|feet|foot)\b|\b(?:ft|feet|foot) us\b")
_INTERNATIONAL_FOOT = re.compile(r"\bint(?:l|ernational)? (?:ft|feet|foot)\b")


def words_of(text: str) -> list[str]:
    """Lower-case words without accents; mapX and X1 are two words each."""
    text = re.sub(r"\b[Nn]\.?[°º]", "no ", text[:200])
    text = re.sub(r"(?<=[a-zσΔ])(?=[A-Z])", " ", text)
    text = _RUN_TOGETHER.sub(r"\1 ", text.replace("_", " "))
    if not text.isascii():
        text = _HAN.sub(r" \g<0> ", text.replace("№", " no "))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = re.findall(r"\b[123]d\b|[^\W\d_]+|\d+", text.casefold())
    text = " ".join(_LOOKALIKES.get(word, word) for word in words)
    text = _ABOVE_SEA.sub("msnm", text).replace("hohen genau", "hohe genau")
    return _INTERNATIONAL_FOOT.sub("ift", _US_FOOT.sub("usft", text)).split()


def unit_in(words: Sequence[str]) -> str | None:
    """The first unit that these words name."""
    return next((UNITS[word] for word in words if word in UNITS), None)


def is_unit(text: str) -> bool:
    """Whether the cell names a unit and nothing else."""
    words = words_of(text)
    return all(word in UNITS for word in words) and (bool(words) or "°" in text)


def names_heights(words: Sequence[str]) -> bool:
    """Whether any of these words means height."""
    return any(AXES.get(word.removesuffix("s")) == "height" or word == "z" for word in words)


def counts_x_north(headings: Sequence[str]) -> bool:
    """Whether the headings are in a script whose surveyors mean north by X."""
    return any(map(_X_NORTH_SCRIPTS.search, headings))
