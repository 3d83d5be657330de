"""One table in many shapes. By hand, A is 680 and B is 560; see tests/support.py."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx

import agestd
from agestd.reading.files.sources import File
from tests.support import HEADER, A, B, adjusted, direct, frame_of, read, said

TWO_GROUPS = {
    "tidy": HEADER + A + B,
    "title with commas, and footnotes": "Deaths by age, sex, and area, 2020\n\n"
    + HEADER
    + A
    + B
    + "\nSource: made up, 2020\n1. Provisional\n",
    "title touching the header": "Deaths by age, sex, and area, 2020\n" + HEADER + A + B,
    "blank rows everywhere": (HEADER + A + B).replace("\n", "\n\n"),
    "header repeated": HEADER + A + HEADER + B,
    "indented by a column": "".join(f",{line}\n" for line in (HEADER + A + B).splitlines()),
    "no header": A + B,
    "side by side": (
        "Age,A deaths,A population,B deaths,B population\n0-64,10,10000,4,2000\n"
        "65+,30,1000,160,8000\n"
    ),
    "side by side, snake case": (
        "age,deaths_north,deaths_south,pop_north,pop_south\n0-64,10,4,10000,2000\n"
        "65+,30,160,1000,8000\n"
    ),
    "side by side, camel case": (
        "age,NorthDeaths,NorthPop,SouthDeaths,SouthPop\n0-64,10,10000,4,2000\n"
        "65+,30,1000,160,8000\n"
    ),
    "side by side, other order": (
        "age,North deaths,South deaths,South population,North population\n0-64,10,4,2000,10000\n"
        "65+,30,160,8000,1000\n"
    ),
    "side by side with rates": (
        "age,A deaths,A population,A rate,B deaths,B population,B rate\n"
        "0-64,10,10000,1,4,2000,2\n65+,30,1000,30,160,8000,20\n"
    ),
    "two header rows": (
        "Age,A,,B,\n,Deaths,Population,Deaths,Population\n0-64,10,10000,4,2000\n"
        "65+,30,1000,160,8000\n"
    ),
    "two header rows, years on top": (
        ",2019,,2020,\nAge,Deaths,Population,Deaths,Population\n0-64,10,10000,4,2000\n"
        "65+,30,1000,160,8000\n"
    ),
    "two header rows, measure on top": (
        ",Deaths,,Population,\nAge,Male,Female,Male,Female\n0-64,10,4,10000,2000\n"
        "65+,30,160,1000,8000\n"
    ),
    "two header rows, years below": (
        ",Deaths,,Population,\nAge,2019,2020,2019,2020\n0-64,10,4,10000,2000\n"
        "65+,30,160,1000,8000\n"
    ),
    "ages across under measures": (
        ",Deaths,,Population,\nArea,0-64,65+,0-64,65+\nA,10,30,10000,1000\nB,4,160,2000,8000\n"
    ),
    "ages within headings": (
        "area,deaths_0_64,deaths_65plus,pop_0_64,pop_65plus\nA,10,30,10000,1000\n"
        "B,4,160,2000,8000\n"
    ),
    "transposed": (
        "area,A,A,B,B\nage,0-64,65+,0-64,65+\ndeaths,10,30,4,160\npopulation,10000,1000,2000,8000\n"
    ),
    "transposed side by side": (
        "Age,0-64,65+\nNorth deaths,10,30\nNorth population,10000,1000\nSouth deaths,4,160\n"
        "South population,2000,8000\n"
    ),
    "ages across with a measure column": (
        "area,measure,0-64,65+\nA,Deaths,10,30\nA,Population,10000,1000\nB,Deaths,4,160\n"
        "B,Population,2000,8000\n"
    ),
    "one value a row": (
        "area,age,indicator,value\nA,0-64,deaths,10\nA,0-64,population,10000\nA,65+,deaths,30\n"
        "A,65+,population,1000\nB,0-64,deaths,4\nB,0-64,population,2000\nB,65+,deaths,160\n"
        "B,65+,population,8000\n"
    ),
    "labels on first rows only": HEADER
    + "A,0-64,10,10000\n,65+,30,1000\nB,0-64,4,2000\n,65+,160,8000\n",
    "headings between blocks": (
        "age,deaths,population\nNorth\n0-64,10,10000\n65+,30,1000\nSouth\n0-64,4,2000\n"
        "65+,160,8000\n"
    ),
    "stacked tables": (
        "Males\nage,deaths,population\n0-64,10,10000\n65+,30,1000\n\nFemales\n"
        "age,deaths,population\n0-64,4,2000\n65+,160,8000\n"
    ),
    "aligned": (
        "Area        Age group   Deaths   Population\n"
        "North East  0 to 64         10       10,000\n"
        "            65 and over     30        1,000\n"
        "South       0 to 64          4        2,000\n"
        "            65 and over    160        8,000\n"
    ).replace("over     ", "over      "),
    "single spaces": (HEADER + A + B).replace(",", " "),
    "markdown": "| area | age | deaths | population |\n|---|---|---|---|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in (A + B).splitlines()),
    "start and end, end included": (
        "area,age_start,age_end,deaths,population\nA,0,64,10,10000\nA,65,,30,1000\n"
        "B,0,64,4,2000\nB,65,999,160,8000\n"
    ),
    "start and end, end excluded": (
        "area,from,to,deaths,population\nA,0,65,10,10000\nA,65,Inf,30,1000\nB,0,65,4,2000\n"
        "B,65,Inf,160,8000\n"
    ),
    "numbered districts, row ids and a covariate": (
        "id,zone,age,income,deaths,population\n1,7,0-64,31.5,10,10000\n2,7,65+,22.5,30,1000\n"
        "3,9,0-64,28.1,4,2000\n4,9,65+,19.9,160,8000\n"
    ),
    "row names from R": '"","area","age","deaths","population"\n'
    + "".join(f'"{i}",{line}\n' for i, line in enumerate((A + B).splitlines(), 1)),
    "a column of remarks": (
        "area,age,deaths,population,quality\nA,0-64,10,10000,shaky\nA,65+,30,1000,\n"
        "B,0-64,4,2000,shaky\nB,65+,160,8000,good\n"
    ),
    "flags after values": HEADER
    + "A,0-64,10 p,10 000 e\nA,65+,30*,1000 (p)\nB,0-64,4[u],2000\nB,65+,160,8000r\n",
    "decimal commas": (
        "area;age;deaths;population\nA;0-64;10,0;10.000,0\nA;65+;30;1.000\nB;0-64;4;2.000\n"
        "B;65+;160;8.000\n"
    ),
    "population in thousands": (
        "area,age,deaths,population (thousands)\nA,0-64,10,10\nA,65+,30,1\nB,0-64,4,2\n"
        "B,65+,160,8\n"
    ),
    "rates with populations": (
        'area,age,"deaths per 1,000",population\nA,0-64,1,10000\nA,65+,30,1000\nB,0-64,2,2000\n'
        "B,65+,20,8000\n"
    ),
    "spanish": (
        "Provincia;Grupo de edad;Defunciones;Población\nA;De 0 a 64 años;10;10000\n"
        "A;65 y más años;30;1000\nB;De 0 a 64 años;4;2000\nB;65 y más años;160;8000\n"
    ),
    "portuguese": (
        "Município;Faixa etária;Óbitos;População\nA;Menos de 65 anos;10;10000\n"
        "A;65 anos ou mais;30;1000\nB;Menos de 65 anos;4;2000\nB;65 anos ou mais;160;8000\n"
    ),
    "french": (
        "Région;Classe d'âge;Nombre de décès;Effectif\nA;Moins de 65 ans;10;10000\n"
        "A;65 ans et plus;30;1000\nB;Moins de 65 ans;4;2000\nB;65 ans et plus;160;8000\n"
    ),
    "german": (
        "Kreis;Altersgruppe;Sterbefälle;Einwohner\nA;0 bis unter 65 Jahre;10;10000\n"
        "A;65 Jahre und älter;30;1000\nB;0 bis unter 65 Jahre;4;2000\n"
        "B;65 Jahre und älter;160;8000\n"
    ),
    "names of R's Epi": (
        "A,P,D,Y\n0,2019,10,10000\n65,2019,30,1000\n0,2020,4,2000\n65,2020,160,8000\n"
    ),
    "cases and n": HEADER.replace("deaths,population", "cases,n") + A + B,
    "events named by the disease": HEADER.replace("deaths", "stroke") + A + B,
    "death in the labels' names": "Year of death,Age at death,Deaths,Person-years\n"
    + (A + B).replace("A", "2019").replace("B", "2020"),
    "SEER*Stat": "Sex\tAge recode with <1 year olds\tCrude Rate\tCount\tPopulation\n"
    "Male and female\t00-64 years\t116.7\t14\t12,000\n"
    "Male and female\t65+ years\t2,111.1\t190\t9,000\nMale and female\tUnknown\t~\t0\t0\n"
    "Male\t00-64 years\t100.0\t10\t10,000\nMale\t65+ years\t3,000.0\t30\t1,000\n"
    "Male\tUnknown\t~\t0\t0\n"
    "Female\t00-64 years\t200.0\t4\t2,000\nFemale\t65+ years\t2,000.0\t160\t8,000\n"
    "Female\tUnknown\t~\t0\t0\n\n~ Statistic could not be calculated.\n",
    "subtotal bands": HEADER + A + "B,0-14,1,500\nB,15-64,3,1500\n" + B,
    "an unlabelled total": HEADER + "Everywhere,0-64,14,12000\nEverywhere,65+,190,9000\n" + A + B,
}


@pytest.mark.parametrize("name", TWO_GROUPS)
def test_layouts(name):
    assert adjusted(TWO_GROUPS[name]) == approx([680, 560])


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("side by side", {"group": ["A", "B"]}),
        ("side by side, camel case", {"group": ["North", "South"]}),
        ("two header rows, years below", {"year": ["2019", "2020"]}),
        ("transposed", {"area": ["A", "B"]}),
        ("stacked tables", {"sex": ["Males", "Females"]}),
        ("numbered districts, row ids and a covariate", {"zone": ["7", "9"]}),
    ],
)
def test_groups_keep_their_names(name, labels):
    assert read(TWO_GROUPS[name]).keys.to_dict("list") == labels


def workbook(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for index, line in enumerate(text.splitlines()):
                sheet.write_row(index, 0, line.split(","))
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(text):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, line.split(',')))}</table:table-row>"
        for line in text.splitlines()
    )
    content = (
        "<office:document-content><office:body><office:spreadsheet><table:table "
        f'table:name="S">{rows}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": content,
        }
    )


TIDY = HEADER + A + B
FRAME = pd.read_csv(io.StringIO(TIDY))
FORMATS = {
    "xlsx": lambda: workbook(Notes="About\nMade up,for tests", Data=TIDY),
    "ods": lambda: ods(TIDY),
    "parquet": FRAME.to_parquet,
    "gzip": lambda: gzip.compress(TIDY.encode()),
    "zip": lambda: zipped({"data.csv": TIDY}),
    "frame": lambda: FRAME,
    "indexed frame": lambda: FRAME.set_index(["area", "age"]),
    "pivoted frame": lambda: FRAME.pivot(index="age", columns="area"),
    "frame of intervals": lambda: FRAME.assign(
        age=pd.cut([1, 70, 1, 70], [0, 65, float("inf")], right=False)
    ),
    "stream": lambda: io.StringIO(TIDY),
}


@pytest.mark.parametrize("name", FORMATS)
def test_formats_are_known_by_content(name):
    content = FORMATS[name]()
    source = File("misleading.txt", content) if isinstance(content, bytes) else content
    assert adjusted(agestd.read(source)) == approx([680, 560])


def test_sheets_alike_are_stacked_and_other_tables_are_mentioned():
    book = workbook(First=HEADER + A, Second=HEADER + B, Other="age,deaths\n0-4,1\n5-9,2")
    assert adjusted(agestd.read(book)) == approx([680, 560])
    assert "not used: “Other”" in said(agestd.read(book))
    assert adjusted(agestd.read(book, sheet="second")) == approx([560])


def test_sheets_of_events_and_population_are_joined():
    book = workbook(
        Deaths="age,A,B\n0-64,10,4\n65+,30,160",
        Population="age,A,B\n0-64,10000,2000\n65+,1000,8000",
    )
    assert adjusted(agestd.read(book)) == approx([680, 560])


def test_a_large_file_takes_the_fast_path_to_the_same_result():
    body = "".join(A.replace("A", f"Area {index}") for index in range(3000))
    assert adjusted("A title\n\n" + HEADER + body + "\nSource: made up\n") == approx([680] * 3000)
    assert adjusted(HEADER + body + "A stray remark\n" + B) == approx([680] * 3000 + [560])
    with pytest.raises(agestd.InputError, match="Row 6004"):
        direct("A title\n\n" + HEADER + body + "Z,0-64,-1,5\n")


def test_one_groups_population_is_never_lent_to_another():
    result = direct(
        "Age,North deaths,North population,South deaths\n0-64,10,10000,4\n65+,30,1000,160\n"
    )
    assert result.to_frame()["adjusted_rate"].tolist() == approx([680])
    assert "164 events with no matching population: “South”" in said(result)


def test_a_label_typed_two_ways_is_one_group():
    assert adjusted(HEADER + "New York,0-64,10,10000\nnew  york,65+,30,1000\n") == approx([680])
    assert adjusted(HEADER + A + B.replace("B", "a")) == approx([680, 560])


def test_a_total_that_looks_like_a_year_starts_no_table():
    rows = "A,0-64,8,900\n,65+,2000,9100\n,Total,2008,{}\nB,0-64,1,100\n,65+,2,50\n,Total,3,150\n"
    assert read(HEADER + rows.format(10_000)).sums() == (2011, 10_150)
    events = "area,age,deaths\nA,0-64,8\n,65+,2000\n,Total,2008\nB,0-64,1\n,65+,2\n,Total,3\n"
    assert read(events).to_frame()["area"].tolist() == ["A", "A", "B", "B"]


@pytest.mark.parametrize("change", [lambda f: f, lambda f: f[::-1], lambda f: f.drop(5000)])
def test_a_large_frame_reads_as_its_text_does(change):
    counts = np.random.default_rng(1).integers(1, 900, (2, 700, 9))
    frame = change(frame_of(counts[0], 1000 * counts[1]))
    assert agestd.read(frame).to_frame().equals(read(frame.to_csv(index=False)).to_frame())
