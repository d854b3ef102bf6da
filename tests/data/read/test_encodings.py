import re

import pytest

import epiwidgets as epi


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1251", ["Село Южное"]),
        ("cp1251", ["да", "нет"]),
        ("cp1251", ["МОСКВА", "ОМСК"]),  # noqa: RUF001
        ("cp1251", ["Москва", "Тула"]),
        ("cp1251", ["Київ", "Львів", "чоловіки"]),
        ("cp1250", ["Łódź", "Wrocław", "mężczyźni"]),
        ("cp1250", ["Plzeň", "muži", "Středočeský kraj", "Žďár", "Třebíč", "Košťany"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "άνδρες"]),
        ("cp1254", ["İstanbul", "Muğla", "kadın", "Şanlıurfa"]),  # noqa: RUF001
        ("cp1255", ["ירושלים", "חיפה", "נשים"]),
        ("cp1256", ["القاهرة", "ذكور", "إناث"]),
        ("cp1257", ["Rīga", "Liepāja", "vīrieši", "Šiauliai", "Panevėžys"]),
        ("cp874", ["กรุงเทพมหานคร", "ชาย", "หญิง"]),
        ("cp932", ["東京都", "男", "女", "総数"]),
        ("cp932", ["北海道", "さいたま市"]),
        ("cp949", ["서울특별시", "남자", "여자"]),
        ("cp949", ["남자", "여자"]),
        ("cp950", ["臺北市", "男", "女", "總計"]),
        ("gbk", ["北京市", "男", "女", "合计"]),
        ("gbk", ["男", "女"]),
        ("gbk", ["是", "否"]),
        ("cp1252", ["männlich", "Île-de-France", "à", "år", "São Paulo", "£5", "m³", "1º"]),
        ("cp1252", ["Reykjavík", "Garðabær", "Þingeyri", "Hafnarfjörður"]),
        ("cp850", ["männlich", "Köln", "Düsseldorf"]),
        ("mac_roman", ["männlich", "Köln", "Orléans", "Genève"]),
        ("koi8_r", ["Москва", "мужчины", "женщины"]),
        ("cp866", ["Москва", "мужчины", "женщины"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_code_page_is_read_right_or_is_the_first_advice(saved, page, words):
    path = saved("name,n\n" + "".join(f"{word},1\n" for word in words), encoding=page)
    try:
        frame = epi.read(path)
    except epi.InputError as error:
        frame = epi.read(path, encoding=re.search(r"encoding='(\w+)'", str(error))[1])
    assert frame["name"].tolist() == words
