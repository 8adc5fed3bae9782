"""What check says of tables with a structure."""

import json

import numpy
import pytest

from support import CHIN_4A, needs_shared, shared_json

GAUSS = {"a": [1 / 2 - 3**0.5 / 6, 3**0.5 / 3, 1 / 2 - 3**0.5 / 6], "b": [0.5, 0.5, 0]}


def lists(scheme):
    return json.dumps({key: scheme[key] for key in "ab"})


def test_a_right_rkn_table_is_recognized_and_not_repaired(site):
    best = site.best("--order 6 --stages 8 --symmetry symmetric --rkn")
    found = site.json("check -", input=lists(best))
    assert (found["order"], found["rkn_order"], found["rkn_order_a_kick"]) == (4, 6, 4)
    assert site.json("check - --order 6 --rkn", input=lists(best))["effective_order"] == 6
    said = site.run("check - --order 6", input=lists(best), status=1).stdout
    assert "--rkn" in said and "FAILED" not in said and "repair" not in said
    exchanged = {"a": ["0", *best["b"][:-1]], "b": best["a"]}
    found = site.json("check - --order 6 --rkn", input=lists(exchanged), status=1)
    assert found["rkn_order_a_kick"] == 6 and "A is the kick" in found["hint"] and "repair" not in found


def test_a_wrong_entry_is_repaired_under_the_structure(site):
    best = site.best("--order 5 --stages 6 --rkn")
    right, best["b"][2] = best["b"][2], str(float(best["b"][2]) + 1e-3)
    repair = site.json("check - --order 5 --rkn", input=lists(best), status=1)["repair"]
    assert repair["entries"] == ["b3"] and float(repair["scheme"]["b"][2]) == pytest.approx(float(right), abs=1e-12)


def test_a_kernel_is_recognized_and_a_wrong_processor_blamed(site):
    best = site.best("--order 4 --stages 4 --symmetry symmetric --processed")
    assert site.json("check -", input=lists(best))["kernel_order"] == 4
    assert site.json("check - --processed --order 4", input=lists(best))["kernel_only"]
    assert "--processed" in site.json("check - --order 4", input=lists(best), status=1)["hint"]
    best["processor"]["a"][1] = "0.123456789012345"
    assert "in its processor" in site.json("check -", input=json.dumps(best), status=1)["hint"]


def test_a_generalized_order_is_observed_and_judged(site):
    table = json.dumps(GAUSS)
    found = site.json("check -", input=table)
    assert found["generalized_order"] == [4, 2] and "effective_order" not in found
    assert "effective_order" not in site.json("check -", input=json.dumps(found))
    assert site.json("check - --generalized-order 4,2", input=table)["effective_order"] == 2
    assert site.json("check - --generalized-order 5,2", input=table, status=1)["failing_word"] == "AAAAB"
    assert site.json("check - --generalized-order 4,3", input=table, status=1)["failing_word"] == "ABB"


def test_a_general_order_that_is_stated_too_high_fails(site):
    stated = {**CHIN_4A, "order": 4, "effective_order": 4}
    assert site.json("check -", input=json.dumps(stated), status=1)["wanted_general_order"] == 4


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(CHIN_4A),
        json.dumps({"flows": [["B", "1/6"], ["A", 0.5], ["B", "2/3", "1/72"], ["A", 0.5], ["B", "1/6"]]}),
        "a,b,g\n0,1/6,\n1/2,2/3,1/72\n1/2,1/6,0",
        "a = [1/2, 1/2]\nb = [1/6, 2/3, 1/6]\ng = [0, 1/72, 0]",
    ],
)
def test_gradients_are_read_in_each_form(site, text):
    found = site.json("check -", input=text)
    assert (found["order"], found["effective_order"], found["exact"], found["g"]) == (2, 4, True, CHIN_4A["g"])


def test_gravity_is_no_gradient(site):
    assert site.json("check -", input="g = 9.81\na = [0.5, 0.5]\nb = [1]")["order"] == 2


@pytest.mark.parametrize("reference", ["o2-s2-sym", "o2-s3-sym", "o3-s3", "o4-m3", "o6-s11-sym", "chin.json"])
def test_the_stability_limit_is_where_the_oscillator_first_grows(site, reference):
    site.write("chin.json", CHIN_4A)
    scheme = site.json(f"show {reference}")

    def trace(h):
        step = numpy.eye(2)
        for a, b, g in zip(*(map(float, scheme.get(key, ["0"] * 99)) for key in "abg")):
            step = numpy.array([[1, 0], [2 * g * h**3 - b * h, 1]]) @ numpy.array([[1, a * h], [0, 1]]) @ step
        return abs(numpy.trace(step))

    limit = scheme["stability_limit"]
    assert max(map(trace, numpy.linspace(0.01, limit - 1e-6, 2000))) < 2 + 1e-9 and trace(limit + 1e-6) > 2


@needs_shared
@pytest.mark.slow
def test_each_published_scheme_has_its_order_and_not_the_next(site):
    published = shared_json("structured-schemes.json")
    for entry, found in zip(published, site.json("check -", input=json.dumps(published)), strict=True):
        assert found.get("effective_order", found["order"]) >= entry["effective_order"]
        assert found["stability_limit"] == pytest.approx(
            entry.get("stability_limit", found["stability_limit"]), abs=1e-3
        )
    higher = []
    for entry in published:
        orders = entry.get("generalized_order") or [entry["effective_order"]]
        higher += [{**entry, "effective_order": orders[-1] + 1}] * (orders[-1] < 10)
        if len(orders) > 1 and not entry.get("kernel_only"):
            higher.append({**entry, "generalized_order": [orders[0] + 1, *orders[1:]]})
    assert not any(found["ok"] for found in site.json("check -", input=json.dumps(higher), status=1))
