"""The worked examples of the five lectures."""

import pytest
import sympy as sp

import lssc
from lssc import k, s, z
from tests.answer_key.cases import Key, model
from tests.witness import assert_model, assert_real, assert_same, at, value

KEY = Key("examples")


@pytest.mark.parametrize("name", KEY.entries)
def test_example(name):
    KEY.run(name)


def realized(pattern, form, **options):
    @KEY.works(pattern)
    def work(given, answer):
        assert_model(lssc.realize(lssc.tf(given["G"]), form, **options), answer)


realized(
    "(third-order|biproper)-controllable-.*|simo-controllable|all-pole-third-order"
    "|descending-index-controllable|flexible-beam-controller-form|third-order-control-form"
    "|second-order-with-feedthrough",
    "controllable",
)
realized(
    "biproper-observable-.*|miso-observable|descending-index-observable|flexible-beam-observer-form",
    "observable",
)
realized(".*-first-column.*", "observable", layout="first-column")
realized("three-distinct-poles-.*|biproper-diagonal-.*|pulse-diagonal-form", "modal")
realized("real-pole-and-complex-pair-.*", "modal")
realized(
    "simple-and-double-pole-.*|triple-pole-.*|biproper-jordan-block|pulse-jordan-form", "jordan"
)


@KEY.works("cofactor-matrix")
def _(given, answer):
    # At s = 0, sI − (−M) is M.
    negated = -sp.Matrix(value(given["M"]))
    assert_same(lssc.adjugate(negated).subs(s, 0), answer["adjugate"])
    assert_same(lssc.adjugate(negated).subs(s, 0).T, answer["cofactors"])
    assert_same(lssc.characteristic_polynomial(negated).subs(s, 0), answer["det"])
    assert_same(lssc.resolvent(negated).subs(s, 0), answer["inverse"])


@KEY.works("mass-spring-damper")
def _(given, answer):
    assert lssc.plants.mass_spring_damper() == model(given)
    assert_same(lssc.resolvent(model(given)), answer["resolvent"])
    assert_same(lssc.transfer_function(model(given)).expr, answer["G"])


@KEY.works("biproper-split")
def _(given, answer):
    A, B, C, D = lssc.realize(given["G"]).matrices
    assert_same(D, answer["D"])
    assert_same(lssc.transfer_function(lssc.ss(A, B, C)).expr, answer["strictly_proper"])


@KEY.works("second-order-three-forms")
def _(given, answer):
    for form in ("controllable", "observable"):
        assert_model(lssc.realize(given["G"], form), answer[form])
    assert_model(lssc.realize(given["G"], "modal"), answer["diagonal"])
    assert lssc.partial_fractions(given["G"]).expr == value(answer["partial_fractions"])


@KEY.works("dual-keeps-transfer-function")
def _(given, answer):
    assert_model(lssc.dual(model(given)), answer["dual"])
    assert_same(lssc.transfer_function(lssc.dual(model(given))).expr, answer["G"])


@KEY.works("similarity-keeps-characteristic-polynomial")
def _(given, answer):
    changed = lssc.transform(model(given, dt=1), given["P"])
    assert lssc.characteristic_polynomial(changed).expand() == value(answer["char_poly"])


@KEY.works("similarity-keeps-transfer-function")
def _(given, answer):
    changed = lssc.transform(model(given, dt=1), given["P"], inverse=True)
    assert_same(lssc.transfer_function(changed).expr, answer["G"])


@KEY.works("poles-are-eigenvalues")
def _(given, answer):
    poles = lssc.poles(model(given, dt=1))
    assert_same((z - poles[0]) * (z - poles[1]), answer["denominator"])


@KEY.works("diagonal-system-transition-matrix")
def _(given, answer):
    assert_same(z * lssc.resolvent(model(given, dt=1)), answer["Phi_z"])
    assert_same(lssc.transition_matrix(model(given, dt=1)), answer["Phi"])


@KEY.works("diagonal-system-impulse-response")
def _(given, answer):
    y = lssc.response(model(given, dt=1), "impulse").y
    assert_same(y, answer["y"])
    assert_same(y, answer["y_for_k_from_1"], first_index=1)
    assert_same(lssc.iterate(model(given, dt=1), 8, "impulse").y, answer["first_values"])


@KEY.works("diagonal-system-transfer-function")
def _(given, answer):
    G = lssc.transfer_function(model(given, dt=1))
    assert_same(G.expr, answer["G"])
    assert_same(lssc.partial_fractions(G).expr, answer["partial_fractions"])


@KEY.works("sixth-order-ode-phase-variables")
def _(given, answer):
    equation = lssc.equation("y^(6) + 6y^(5) - 2y^(4) + y'' - 5y' + 3y = 7u''' + u' + 4u")
    assert equation == lssc.equation(lssc.tf(given["u_coeffs"], given["y_coeffs"]))
    assert_model(lssc.realize(equation), answer)


@KEY.works("three-real-poles-direct-and-parallel")
def _(given, answer):
    last, first = lssc.realize(given["G"]), lssc.realize(given["G"], layout="first-row")
    assert_model(last, answer["controller"])
    assert_model(first, answer["tf2ss"])
    assert_same(lssc.similarity(last, first), answer["permutation"])
    assert_model(lssc.realize(given["G"], "modal"), answer["modal"])
    assert lssc.partial_fractions(given["G"]).expr == value(answer["partial_fractions"])


@KEY.works("complex-pair-companion-block")
def _(given, answer):
    assert_model(lssc.realize(given["G"], "parallel"), answer)
    assert_model(lssc.realize(given["G"], "modal", pairs="companion"), answer)
    assert value(answer["pair_term"]) in lssc.partial_fractions(given["G"]).expr.args


@KEY.works("double-pole-jordan-form")
def _(given, answer):
    assert_model(lssc.realize(given["G"], "jordan"), answer)
    assert_same(lssc.partial_fractions(given["G"]).expr, answer["partial_fractions"])


@KEY.works("modal-transition-and-step")
def _(given, answer):
    response = lssc.response(model(given), given["u"], given["x0"])
    assert_same(lssc.transition_matrix(model(given)), answer["Phi"])
    assert_same(lssc.transition_matrix(model(given), at=1), answer["Phi_at_1"])
    assert_same(response.x, answer["x"])
    assert_same(response.y, answer["y"])


@KEY.works("transfer-function-from-two-forms")
def _(given, answer):
    controller = model(given["controller"])
    for system in (model(given["modal"]), controller):
        assert_same(lssc.transfer_function(system).expr, answer["G"])
    assert_same(lssc.resolvent(controller) * sp.Matrix(value(answer["sI_minus_A"])), sp.eye(3))
    assert_same(lssc.adjugate(controller), answer["adjugate"])
    assert_same(lssc.characteristic_polynomial(controller), answer["det"])


@KEY.works("discrete-direct-and-parallel")
def _(given, answer):
    assert_model(lssc.realize(given["G"]), answer["controller"])
    assert_model(lssc.realize(given["G"], "modal", poles=[0.9, -0.7, 0.7]), answer["modal"])


@KEY.works("zero-order-hold-second-order")
def _(given, answer):
    assert_model(lssc.discretize(model(given), "T"), answer["symbolic"])
    for T in (given["T"], float(given["T"])):
        assert_model(lssc.discretize(model(given), T), answer["numeric"])


@KEY.works("sampled-step-and-pulse-response")
def _(given, answer):
    system = lssc.discretize(model(given["continuous"]), given["T"])
    step, pulse = lssc.response(system, "step"), lssc.response(system, "impulse")
    assert_same(step.x, answer["step_x"])
    assert_same(step.y, answer["step_y"])
    assert_same(pulse.x, answer["pulse_x_for_k_from_1"], first_index=1)
    assert_same(pulse.y, answer["pulse_y_for_k_from_1"], first_index=1)
    for response, samples in ((step, answer["step_samples"]), (pulse, answer["pulse_samples"])):
        assert_same(at(response.y, k, samples["k"]), samples["y"])
    assert_same(lssc.eigenvalues(system), answer["eigenvalues"])
    assert_same(lssc.cayley_hamilton(system), list(answer["cayley_hamilton"].values()))


@KEY.works("pi-controller-rectangle-rule")
def _(given, answer):
    integrator = lssc.discretize("1/s", "T", "backward")
    assert_same(lssc.iterate(integrator, 5, given["e"]).y, answer["x"])
    law = lssc.discretize(given["G"], "T", "backward")
    assert_same(law.expr, answer["G"])
    assert lssc.transfer_function(lssc.equation(value(answer["recursion"]), dt="T")) == law
    assert str(lssc.equation(law)).startswith("y[k] - y[k-1] = (Ki T + Kp)u[k] - Kp u[k-1]")
    assert_same(lssc.response(law).y, answer["step_response"])


@KEY.works(
    "unit-step-transform|sampled-exponential-transform|table-.*|(delayed|advanced)-exponential"
    "|ramp-.*"
)
def _(given, answer):
    F = lssc.z_transform(given["f"])
    assert_same(F, answer["F"])
    assert_same(lssc.inverse_z_transform(F), given["f"])
    if "converges_outside_radius" in answer:
        assert_same(lssc.poles(F), answer["converges_outside_radius"])


@KEY.works("property-(?!initial|final).*")
def _(given, answer):
    sequence, instance = value(given["sequence"]), given["instance"]
    numbers = {sp.Symbol(x): value(v) for x, v in instance.items() if not x.startswith("f")}
    functions = {x: value(v) for x, v in instance.items() if x.startswith("f")}

    def concrete(general):
        for name, f in functions.items():
            general = general.replace(sp.Function(name), sp.Lambda(k, f))
            general = general.replace(sp.Function(name.upper()), sp.Lambda(z, lssc.z_transform(f)))
        return general.subs(numbers)

    F = lssc.z_transform(concrete(sequence))
    assert_same(F, answer["instance"]["F"])
    assert_same(lssc.inverse_z_transform(F, terms=6), answer["instance"]["first_values"])
    general, rule = lssc.z_transform(sequence), value(answer["transform"])
    assert_same(concrete(general).doit(), answer["instance"]["F"])
    assert general == (sp.Function("F")(z) if rule.has(sp.oo) else rule) or (
        sp.simplify((general - rule).subs(numbers).doit()) == 0
    )


@KEY.works("property-(initial|final)-value")
def _(given, answer):
    theorem = lssc.initial_value if "z, oo" in answer["rule"] else lssc.final_value
    assert_same(theorem(given["instance"]["F"]), answer["instance"])


@KEY.works("shift-table")
def _(given, answer):
    F, count = lssc.z_transform(given["f"]), len(answer["k"])
    assert_same(lssc.inverse_z_transform(F / z, terms=count), answer["delay_1"])
    assert_same(lssc.inverse_z_transform(F / z**2, terms=count), answer["delay_2"])
    advanced = lssc.z_transform(lssc.inverse_z_transform(F).subs(k, k + 2))
    assert_same(lssc.inverse_z_transform(advanced, terms=4), answer["advance_2"])


@KEY.works("step-initial-and-final-value")
def _(given, answer):
    assert_same(lssc.initial_value(given["F"]), answer["initial"])
    assert_same(lssc.final_value(given["F"]), answer["final"])


@KEY.works("alternating-input-.*")
def _(given, answer):
    equation, start = lssc.equation(value(given["equation"])), {"m[-1]": given["m_at_minus_1"]}
    assert_same(lssc.iterate(equation, 6, given["e"], initial=start).y, answer["first_values"])
    if "m" in answer:
        m = lssc.solve(equation, given["e"], start)
        assert_same(m, answer["m"])
        assert_same(lssc.z_transform(m), answer["M"])
        assert_same(lssc.z_transform(given["e"]), answer["input_transform"])


@KEY.works(
    "read-samples-from-series|long-division|partial-fractions-.*|residue-inversion-.*"
    "|diagonal-system-inverse-transform"
)
def _(given, answer):
    count = len(answer["first_values"])
    assert_same(
        lssc.inverse_z_transform(given["F"], "division", terms=count), answer["first_values"]
    )
    for method in ("fractions", "residues"):
        f = lssc.inverse_z_transform(given["F"], method)
        assert_same(at(f, k, range(count)), answer["first_values"])
        if "f" in answer:
            assert_same(f, answer["f"])
    expansion = lssc.partial_fractions(value(given["F"]) / z)
    if "F_over_z" in answer:
        assert_same(expansion.expr, answer["F_over_z"])
    residues = {term.pole: term.residue for term in expansion.terms}
    for name in (name for name in answer if name.startswith("residues")):
        assert_same([residues[int(pole)] for pole in name.split("_")[-3:]], answer[name])


@KEY.works("damped-cosine-pole-and-residue")
def _(given, answer):
    F = lssc.z_transform(given["f"])
    assert_same(F, answer["F"])
    term = lssc.partial_fractions(F / z).terms[0]
    assert_same([term.pole, term.residue], [answer["pole"], answer["residue"]])
    assert_real(lssc.inverse_z_transform(F))
    assert_same(lssc.inverse_z_transform(F), given["f"])


@KEY.works("imaginary-pole-pair")
def _(given, answer):
    f = lssc.inverse_z_transform(given["F"])
    assert_real(f)
    assert_same(f, answer["f"])
    assert_same(lssc.inverse_z_transform(given["F"], terms=6), answer["first_values"])
    upper, lower = lssc.partial_fractions(value(given["F"]) / z).terms
    assert_same([upper.pole, upper.residue], [answer["pole"], answer["residue"]])
    assert_same(sp.arg(lower.residue), answer["conjugate_residue_angle"])
    assert_same(
        [2 * abs(upper.residue), sp.log(abs(upper.pole))], [answer["amplitude"], answer["aT"]]
    )
    assert_same([sp.arg(upper.pole), sp.arg(upper.residue)], [answer["bT"], answer["theta"]])
    assert abs((f - value(answer["f_rounded"])).subs(k, 3)) < 1e-3


@KEY.works("inversion-by-convolution")
def _(given, answer):
    factors = [given["F1"], given["F2"]]
    assert_same(lssc.inverse_z_transform(factors[0], terms=5), answer["f1_values"])
    assert_same(lssc.inverse_z_transform(factors[1], terms=5), answer["f2_values"])
    samples = lssc.inverse_z_transform(factors, "convolution", terms=5)
    assert_same(samples, answer["first_values"])
    assert_same(samples[4], answer["f_at_4"])
    assert_same(lssc.inverse_z_transform(factors), answer["f"])


@KEY.works("mason-.*")
def _(given, answer):
    graph = lssc.flow_graph(given["edges"], given["input_node"], given["output_node"])
    rule = lssc.mason(graph)
    found = {path.gain: cofactor for path, cofactor in zip(rule.paths, rule.cofactors, strict=True)}
    assert found == dict(zip(value(given["paths"]), value(answer["path_cofactors"]), strict=True))
    assert {loop.gain for loop in rule.loops} == set(value(given["loops"]))
    assert rule.determinant == value(answer["determinant"])
    for G in (rule.gain, lssc.transfer_function(graph).expr, lssc.tf(lssc.ss(graph)).expr):
        assert_same(G, answer["G"])


@KEY.works("recursion-transfer-function|second-order-recursion-state-model")
def _(given, answer):
    equation = lssc.equation(value(given["equation"]))
    assert_same(lssc.transfer_function(equation).expr, answer["G"])
    assert_model(lssc.realize(equation), answer)


@KEY.works("cascade-model")
def _(given, answer):
    assert_model(lssc.realize(given["G"], "cascade"), answer)


@KEY.works("parallel-model")
def _(given, answer):
    assert_model(lssc.realize(given["G"], "parallel", poles=given["pole_order"]), answer)
    assert_same(lssc.partial_fractions(given["G"]).expr, answer["partial_fractions"])


@KEY.works("diagonalize-cascade-model")
def _(given, answer):
    system = model(given, dt=1)
    diagonal, P = lssc.diagonalize(system, poles=answer["eigenvalues"])
    assert_same(diagonal.A, answer["A"])
    # The scale of each eigenvector is free.
    assert (sp.Matrix(value(answer["M_inverse"])) * P).is_diagonal()
    assert_model(lssc.transform(system, answer["M"]), answer)


@KEY.works("determinant-and-trace-3x3")
def _(given, answer):
    polynomial = lssc.characteristic_polynomial(given["A"])
    assert_same(
        [-polynomial.coeff(s, 0), -polynomial.coeff(s, 2)], [answer["det"], answer["trace"]]
    )


@KEY.works("characteristic-polynomial-2x2")
def _(given, answer):
    assert_same(lssc.characteristic_polynomial(model(given, dt=1)), answer["char_poly"])


@KEY.works("step-response-by-recursion")
def _(given, answer):
    system = lssc.realize(given["G"])
    samples = lssc.iterate(system, 4, given["u"], given["x0"])
    assert_model(system, answer)
    assert_same(samples.x, answer["x_values"])
    assert_same(samples.y, answer["y_values"])
    assert_same(lssc.response(system, given["u"], given["x0"]).y, answer["y"])
    assert_same(lssc.transition_matrix(system), answer["Phi"])
