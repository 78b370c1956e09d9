//! The coefficients of the Runge-Kutta methods.

/// The most stages of any method.
pub(super) const STAGES: usize = 12;

/// An explicit method, with an estimate of its error.
pub(super) struct Tableau {
    /// Where in the step each stage falls.
    pub nodes: &'static [f64],
    /// The weights of earlier stages in each stage.
    pub coupling: &'static [&'static [f64]],
    /// The weights of the stages in the solution.
    pub weights: &'static [f64],
    /// The weights of the solution's difference from one of lower order.
    pub error: &'static [f64],
    /// The weights of its difference from one of lower order still, if the estimate needs that.
    pub coarse_error: Option<&'static [f64]>,
}

/// Dormand and Prince's method of order 8, with differences from the orders 5 and 3, as published by
/// Hairer, Nørsett and Wanner in *Solving Ordinary Differential Equations I*.
#[rustfmt::skip]
pub(super) const DORMAND_PRINCE: Tableau = Tableau {
    nodes: &[
        0.0, 0.05260015195876773, 0.0789002279381516, 0.1183503419072274, 0.2816496580927726,
        0.3333333333333333, 0.25, 0.3076923076923077, 0.6512820512820513, 0.6, 0.8571428571428571, 1.0,
    ],
    coupling: &[
        &[],
        &[0.05260015195876773],
        &[0.0197250569845379, 0.0591751709536137],
        &[0.02958758547680685, 0.0, 0.08876275643042054],
        &[0.2413651341592667, 0.0, -0.8845494793282861, 0.924834003261792],
        &[0.037037037037037035, 0.0, 0.0, 0.17082860872947386, 0.12546768756682242],
        &[0.037109375, 0.0, 0.0, 0.17025221101954405, 0.06021653898045596, -0.017578125],
        &[0.03709200011850479, 0.0, 0.0, 0.17038392571223998, 0.10726203044637328,
          -0.015319437748624402, 0.008273789163814023],
        &[0.6241109587160757, 0.0, 0.0, -3.3608926294469414, -0.868219346841726, 27.59209969944671,
          20.154067550477894, -43.48988418106996],
        &[0.47766253643826434, 0.0, 0.0, -2.4881146199716677, -0.590290826836843, 21.230051448181193,
          15.279233632882423, -33.28821096898486, -0.020331201708508627],
        &[-0.9371424300859873, 0.0, 0.0, 5.186372428844064, 1.0914373489967295, -8.149787010746927,
          -18.52006565999696, 22.739487099350505, 2.4936055526796523, -3.0467644718982196],
        &[2.273310147516538, 0.0, 0.0, -10.53449546673725, -2.0008720582248625, -17.9589318631188,
          27.94888452941996, -2.8589982771350235, -8.87285693353063, 12.360567175794303,
          0.6433927460157636],
    ],
    weights: &[
        0.054293734116568765, 0.0, 0.0, 0.0, 0.0, 4.450312892752409, 1.8915178993145003,
        -5.801203960010585, 0.3111643669578199, -0.1521609496625161, 0.20136540080403034,
        0.04471061572777259,
    ],
    error: &[
        0.01312004499419488, 0.0, 0.0, 0.0, 0.0, -1.2251564463762044, -0.4957589496572502,
        1.6643771824549864, -0.35032884874997366, 0.3341791187130175, 0.08192320648511571,
        -0.022355307863886294,
    ],
    coarse_error: Some(&[
        -0.18980075407240762, 0.0, 0.0, 0.0, 0.0, 4.450312892752409, 1.8915178993145003,
        -5.801203960010585, -0.4226823213237919, -0.1521609496625161, 0.20136540080403034,
        0.02265179219836082,
    ]),
};

/// Cash and Karp's (1990) method of order 5, with the difference from order 4.
#[rustfmt::skip]
pub(super) const CASH_KARP: Tableau = Tableau {
    nodes: &[0.0, 0.2, 0.3, 0.6, 1.0, 0.875],
    coupling: &[
        &[],
        &[0.2],
        &[3.0 / 40.0, 9.0 / 40.0],
        &[0.3, -0.9, 1.2],
        &[-11.0 / 54.0, 2.5, -70.0 / 27.0, 35.0 / 27.0],
        &[1631.0 / 55296.0, 175.0 / 512.0, 575.0 / 13824.0, 44275.0 / 110592.0, 253.0 / 4096.0],
    ],
    weights: &[37.0 / 378.0, 0.0, 250.0 / 621.0, 125.0 / 594.0, 0.0, 512.0 / 1771.0],
    error: &[
        37.0 / 378.0 - 2825.0 / 27648.0, 0.0, 250.0 / 621.0 - 18575.0 / 48384.0,
        125.0 / 594.0 - 13525.0 / 55296.0, -277.0 / 14336.0, 512.0 / 1771.0 - 0.25,
    ],
    coarse_error: None,
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_method_has_its_order_on_polynomials_and_on_the_exponential() {
        for (tableau, order, lower) in [(DORMAND_PRINCE, 8, 5), (CASH_KARP, 5, 4)] {
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            // The term of y' = y in the power k of the step is b·Aᵏ⁻¹1.
            let (mut terms, mut factorial) = (vec![1.0; tableau.nodes.len()], 1.0);
            for k in 1..=order {
                let powers = Vec::from_iter(tableau.nodes.iter().map(|node| node.powi(k - 1)));
                factorial *= f64::from(k);
                for (values, exact) in [(&powers, f64::from(k).recip()), (&terms, 1.0 / factorial)]
                {
                    assert!((dot(tableau.weights, values) - exact).abs() < 1e-13, "at {k}");
                    assert!(k > lower || dot(tableau.error, values).abs() < 1e-13, "at {k}");
                }
                terms = tableau.coupling.iter().map(|row| dot(row, &terms)).collect();
            }
        }
    }
}
