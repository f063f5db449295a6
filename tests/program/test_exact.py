"""A seeded part of what `make validate` does. An error of 0.04% makes a bias of 0.2% in m fail by itself."""
import math

from exact import MOST_ERRORS, ExactTest, ladders

PRECISION = 4e-4
PAPER = {"substrate": 0, "steps": "linear", "corrals": False}


def rows(size, eps1, temperatures, **variant):
    (ladder,) = ladders(size=size, eps1=eps1, **{**PAPER, **variant})
    return [row for row in ladder if float(row["T"]) in temperatures]


class Alone(ExactTest):
    def test_directed_where_corrals_would_be_common(self):
        self.assert_exact(rows(4, 0, [3]), PRECISION, update="directed")

    def test_directed_on_a_lattice_with_long_walks(self):
        self.assert_exact(rows(16, math.inf, [2.269185]), PRECISION, update="directed")

    def test_directed_keeps_starting_worms_around_a_single_site(self):
        (row,) = rows(1, -1.5, [4.5])
        (found,) = self.simulate([row], update="directed", sweeps=2000000, warmup=2000, copies=32)
        self.assertEqual(found["verdict"], "ok")
        self.assertLess(abs(found["m"] - float(row["m"])), 0.02)

    def test_worm(self):
        self.assert_exact(rows(3, -1, [2.2]), PRECISION, update="worm")

    def test_wolff(self):
        self.assert_exact(rows(16, math.inf, [2.6]), PRECISION, update="wolff")

    def test_local(self):
        self.assert_exact(rows(4, 2, [3]), PRECISION, update="local")


class WithSwaps(ExactTest):
    def test_directed_swapped_every_few_steps_while_open(self):
        """Only such frequent swaps, across so wide a gap, show the tau / 2 in an open worm's energy."""
        self.assert_exact(rows(2, 2, [1.8, 4.5]), 6 * PRECISION, update="directed", swap_every=0.25)

    def test_directed(self):
        self.assert_exact(rows(4, -1, [1.8, 2.2]), PRECISION, ranks=2, update="directed")

    def test_worm_at_infinite_eps1(self):
        self.assert_exact(rows(4, math.inf, [1.8, 2.2]), PRECISION, ranks=2, update="worm", swap_every=4)

    def test_wolff(self):
        self.assert_exact(rows(12, math.inf, [2.1, 2.269185, 2.6]), PRECISION, ranks=3, update="wolff")


class Variants(ExactTest):
    def test_multi_ziggurat(self):
        self.assert_exact(rows(4, math.inf, [2.2, 3], substrate=0.5), 2 * PRECISION, ranks=2)

    def test_wetting_substrate(self):
        self.assert_exact(rows(4, 0, [2.2], substrate=-0.5), 2 * PRECISION)

    def test_discrete_gaussian(self):
        self.assert_exact(rows(3, 4, [2.2, 3], steps="quadratic", corrals=True), 2 * PRECISION, ranks=2)

    def test_local_and_the_worms_agree_at_size_19(self):
        variants = [({"eps1": 0}, 2.1685), ({"eps1": 1, "steps": "quadratic"}, 2.21), ({"eps1": 0, "corrals": True}, 2.3),
                    ({"eps1": 4, "steps": "quadratic", "corrals": True}, 2.8), ({"eps1": 0, "substrate": 0.05}, 2.3),
                    ({"eps1": math.inf, "substrate": -0.2}, 2.27)]
        sweeps = {"local": 200000, "auto": 20000, "worm": 60000}
        for number, (model, temperature) in enumerate(variants):
            found = {}
            for update in ["local", "auto"] + ["worm"] * ("substrate" not in model):
                name = f"{update}{number}"
                self.terrace("run", self.settings(output=name, size=19, temperatures=[temperature], update=update,
                                                  sweeps=sweeps[update], warmup=2000, **model))
                (found[update],) = self.summary(name)
            local = found.pop("local")
            for update, worm in found.items():
                for name in ("e", "c", "m", "binder", "phi", "hbar", "order2", "order3", "hsq"):
                    error = math.hypot(local[name + "_err"], worm[name + "_err"])
                    self.assertLess(abs(local[name] - worm[name]), MOST_ERRORS * error, f"{name}: {update}, {model}")
                self.assertLess(math.hypot(local["e_err"], worm["e_err"]), 0.01 * local["e"])


class Phases(ExactTest):
    def run_at(self, name, temperatures, **values):
        self.terrace("run", self.settings(output=name, temperatures=temperatures, warmup=1000, **values))
        return self.summary(name)[0]

    def test_a_wetting_substrate_is_covered_at_a_low_temperature(self):
        """The values are those of a ladder up to T = 1.5, with no layer moves."""
        found = self.run_at("cold", [0.9], size=15, eps1=math.inf, substrate=-0.8, sweeps=20000)
        self.assertLess(found["e_err"], 0.0005)
        self.assertLess(abs(found["e"] + 0.2355), 3 * math.hypot(0.0005, found["e_err"]))
        self.assertAlmostEqual(found["phi"], 0.030, delta=0.002)
        self.assertEqual(found["verdict"], "ok")

    def test_at_coexistence_layer_moves_agree_with_a_ladder_of_local_moves(self):
        model = {"size": 5, "eps1": 0, "substrate": -1.56}
        found = self.run_at("alone", [0.8], sweeps=40000, **model)
        ladder = self.run_at("ladder", [0.8, 1.0, 1.3, 1.7], update="local", sweeps=400000, swap_every=4, **model)
        error = math.hypot(found["phi_err"], ladder["phi_err"])
        self.assertTrue(0.2 < ladder["phi"] < 0.8 and error < 0.02, ladder)
        self.assertLess(abs(found["phi"] - ladder["phi"]), MOST_ERRORS * error)

    def test_a_layer_that_only_the_entropy_of_its_edge_pays_for(self):
        found = self.run_at("wide", [1.5], size=70, eps1=0, substrate=-0.1, sweeps=500)
        self.assertLess(found["phi"], 0.3)


class Extremes(ExactTest):
    def test_ising_spins_are_all_but_independent_at_a_temperature_of_1000(self):
        size, temperature = 19, 1000
        bond = 1 / temperature  # the mean product of two neighbours, to first order; the next is 1e-9
        row = {"size": size, "eps1": "inf", "T": temperature, "substrate": 0, "steps": "linear", "corrals": "false",
               "fugacity": 1, "lattice": "square"}
        for update in ("wolff", "directed", "local"):
            (found,) = self.simulate([row], update=update, sweeps=20000, warmup=1000)
            for name, exact in (("e", 2 * (size + 1) / size * (1 - bond)), ("m", 4 / size * bond)):
                self.assertLess(found[name + "_err"], 0.01, update)
                self.assertLess(abs(found[name] - exact), MOST_ERRORS * found[name + "_err"], update)


class Errors(ExactTest):
    def test_errors_are_honest_over_100_seeds(self):
        self.assert_errors_honest(rows(4, 0, [2.2, 3, 4.5]), sweeps=20000, warmup=1000)
