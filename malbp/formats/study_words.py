"""The words of a time study: observations, their variation, and value and waste."""

from __future__ import annotations

import re
from functools import lru_cache

from malbp.basics.spelling import fold, pattern
from malbp.basics.units import unit_named
from malbp.formats import vocabulary

_VARIATION = {
    "cv": "cv cov c_v coefficient_variation coeff_variation variationskoeffizient coeficiente_variacion 变异系数",
    "variance": "variance var varianz varianza variancia дисперсия 方差 分散 분산",
    "std": """
        std sd s_d stdev stddev std_dev std_deviation standard_dev standard_deviation deviation dev sigma σ
        standardabweichung stdabw ecart_type desviacion desviacion_estandar desviacion_tipica desvio_padrao
        deviazione_standard ско стандартное_отклонение 标准差 標準差 標準偏差 표준편차""",
}
_BESIDE_VARIATION = ("task", "of", "de", "der", "in", "sq", "squared", "2", "pct", "percent")
_MEAN = "mean average avg mu μ mittelwert moyenne media promedio среднее 平均 평균"
_OBSERVATION = """
    obs observ* trial* reading* run sample* cycle* lap rep repetition measure* timing take beobacht* messung* zyklus
    mesure* releve* medicion* medida* muestra* ciclo lectura toma leitura misura* замер* наблюд*
    次 回 观测 観測 測定 측정 회"""
_CATEGORY = "category categor* kategorie classification va_nva value_type value_class muda 类别 分类 分類 区分 구분"
_CATEGORIES = {  # the first that matches counts
    "necessary": """
        nnva nva_n rnva enva bva bnva sva necessary* required* essential* incidental* business* auxiliary notwendig*
        necesari* necessaire* 必要 付随 辅助""",
    "waste": """
        nva waste non_value* not_value* no_value* muda verschwendung nicht_wertsch* desperdicio gaspillage
        浪费 非增值 ムダ""",
    "value-adding": "va cva value* wertschopf* valor* valeur* 增值 付加価値 正味",
}


def unsquared(header: str) -> str:
    """'Variance (s²)' has the unit of 'Variance (s)'."""
    return re.sub(r"²|\^2", "", header)


def variation_in(header: str) -> str | None:
    """'std', 'variance' or 'cv', for a header that says nothing else. 'Std time' is the standard time."""
    if re.match(r"std (?!dev|of )\w", fold(header)) and vocabulary.names_a_time(header):
        return None
    words = [word for word in vocabulary.without_time_words(unsquared(header)).split() if word not in _BESIDE_VARIATION]
    rest = " ".join(word for at, word in enumerate(words) if not unit_named(word) or words[at : at + 2] == ["s", "d"])
    return next((kind for kind, entries in _VARIATION.items() if pattern(entries).fullmatch(rest)), None)


def has_two_senses(header: str) -> bool:
    """A bare 'Std' may be the standard time, and a 'Variance' or a 'Deviation' one from a plan."""
    words = set(fold(header).split())
    return len(words & {"std", "standard", "dev", "deviation", "variance"}) == 1 and "deviazione" not in words


def is_mean(header: str) -> bool:
    return bool(pattern(_MEAN).search(fold(header)))


def is_observation(header: str) -> bool:
    return bool(pattern(_OBSERVATION).search(fold(header)))


def is_category(header: str) -> bool:
    return bool(pattern(_CATEGORY).search(fold(header))) and not re.search("skill|machine|wage|labou?r", fold(header))


@lru_cache(maxsize=256)
def known_category(cell: str) -> str | None:
    """'value-adding', 'necessary' or 'waste'."""
    if re.search(r"\b(unnecessary|not (necessary|required))", folded := fold(cell)):
        return "waste"
    found = (name for name, entries in _CATEGORIES.items() if pattern(entries).search(folded))
    return next(found, None) if len(folded.split()) < 6 else None
