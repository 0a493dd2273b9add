"""“We lose a fifth of our money: what do we protect, and what does it cost in lives?”"""

import re

# Every click that reaches the page, whichever step makes it. The count outlasts a change of page.
COUNTING = "addEventListener('pointerdown', () => (sessionStorage.clicks = +(sessionStorage.clicks ?? 0) + 1), true)"


def plain(text):
    return re.sub(r"\s+", " ", text)


def test_a_french_brief_answers_it_in_under_ten_clicks(new_visitor, server_with_run_cache):
    dashboard = new_visitor(server_with_run_cache.address, locale="fr-FR")
    page = dashboard.page
    page.add_init_script(COUNTING)
    with dashboard.redrawing():
        page.goto(dashboard.address)
    with dashboard.redrawing():
        page.locator("nav.models").get_by_role("link", name="Programme").click()
    dashboard.go_to("control")
    with dashboard.redrawing():
        page.get_by_role("button", name=re.compile(r"−20\s%")).click()
    deaths, shifts = dashboard.key_figure("décès en plus"), page.locator("#card-cuts p").first.text_content()
    assert dashboard.errors == []
    page.locator(".reports summary").click()
    brief = dashboard.download(dashboard.button("report:.html")).read_text(encoding="utf-8")
    assert 0 < int(page.evaluate("sessionStorage.clicks")) < 10

    page.set_content(brief.partition('<h2 class="new-page">')[0])
    words = plain(page.locator("main").text_content())
    assert "Nous perdons 20 % de notre budget : que protéger, et quel en est le coût en vies ?" in words
    assert page.locator(".figures p", has_text="décès en plus").locator("b").text_content() == deaths
    assert "Il protège « Soins de routine »" in words
    assert plain(shifts) in words
    assert "À titre d’illustration" in words
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1
