"""The manual's links, and the files of the source tree that it names."""
import re

from harness import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")),
         *ROOT.glob("tests/data/**/*.md")]

# docs/development/adding-an-encoder.md has its reader write these.
MADE_UP = re.compile("example.e13")


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def test_each_link_leads_to_a_file_and_a_heading():
    found = [(page.name, *link) for page in PAGES for link in links(page)]
    assert any(anchor for _, _, anchor in found)
    assert [(name, target, anchor) for name, target, anchor in found
            if not target.exists() or anchor and anchor not in anchors(target)] == []


def test_the_readme_leads_to_each_page():
    assert set(ROOT.glob("docs/*/*.md")) <= {target for target, _ in links(ROOT / "README.md")}


def test_each_path_that_a_page_names_exists():
    path = re.compile(r"(?<![\w/.-])(?:docs|models|protocols|scenarios|scripts|sim|tests)/[\w/.-]*")
    found = [(page.name, name.rstrip(".")) for page in PAGES
             for name in path.findall(page.read_text()) if not MADE_UP.search(name)]
    assert found
    assert [(page, name) for page, name in found
            if not (ROOT / name.removesuffix("TARGET")).exists()] == []
