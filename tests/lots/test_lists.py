from django.urls import reverse


def shown(pages, name, **query):
    return [row.record for row in pages.get(reverse(name), query).context["table"].paginated_rows]


def test_lists_search_filter_sort_and_page(bench, pages):
    one = bench.specification(name="Őrszűrő")
    lots = [bench.lot(one, number=f"N{at:02}") for at in range(52)]
    running, approved = bench.start(one, lot=lots[0]), bench.counted(bench.specification())
    assert shown(pages, "lots", search="őrszűrő", sort="number", page=2) == lots[50:]
    assert (shown(pages, "tests", state="running"), shown(pages, "tests", state="approved")) == ([running], [approved])


def test_a_filter_that_cannot_be_read_does_not_widen_the_list(bench, pages):
    bench.start()
    assert shown(pages, "tests", since="yesterday") == []
