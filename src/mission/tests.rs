use super::*;
#[test]
fn show() {
    for b in BUNDLED {
        match Mission::load(b.name) {
            Ok(m) => { for (l, t) in m.describe() { println!("{l:12}{t}"); } for w in m.warnings() { println!("{w}"); }
              let again = Definition::parse(b.name, &m.definition().to_ron()).unwrap(); assert_eq!(&again, m.definition()); }
            Err(e) => println!("{e}"),
        }
    }
    let t = BUNDLED[0].text;
    for (a, b) in [("7.3545", "7,3545"), ("7.3545", "7.3545e-3"), ("7.3545", "NaN"), ("7.3545", "7.3545 N"), ("15000", "-1"),("15000", "15,000"), ("15000,", "15000"), (": 30", ": 30000"), (": 30", ": 30, isp_s: 3000"),
      ("100", "-100"), ("90", "180"), ("Moon,", "Mon,"), ("Gateway,", "Gatway,"), ("thrust_n", "thurst_n"), ("2025-05-23", "05/06/2025"), ("2025-05-23", "2025-06-23"), ("UTC\",", "UTC,"), ("\n)", "\n"), ("version: 1", "version = 1"),
      ("\"2025-05-23 22:35 UTC\"", "2025-05-23"), (t, ""), (t, "{\"a\": 1}"), (t, &"(".repeat(9999)), ("(25, 45)", "Some((25, 45)) /* c */"), ("Mission(", "#![enable(implicit_some)]\nMission /*x*/ ("), ("23.4", "23,4"), ("// The paper", "# The"), ("\"Gateway to low lunar orbit\"", "'Gateway'"), ("Gateway,", "Oem(path: \"C:\\Users\\x\"),"), ("\n)\n", "\n) // end"), ("100,", "100,,"), (t, "name: \"x\",\nfrom: Gateway"), ("mass_kg:", "mass_kg")] {
        match Mission::from_ron(&t.replace(a, b)) { Ok(m) => println!("ok {}", m.warnings().iter().map(|w| w.to_string()).collect::<String>()), Err(e) => println!("{e}") }
    }
}
