//! The missions that come with the program.

/// A mission file, embedded in the binary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bundled {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! bundle {
    ($folder:literal: $($name:literal,)*) => {
        [$(Bundled { name: $name, text: include_str!(concat!($folder, $name, ".ron")) }),*]
    };
}

/// The bundled missions, with the paper's four first.
pub(crate) const BUNDLED: [Bundled; 31] = bundle!["../../missions/":
    "gateway-to-llo",
    "llo-to-gateway",
    "gateway-to-leo",
    "leo-to-gateway",
    "leo-to-llo",
    "llo-to-leo",
    "gto-to-llo",
    "gto-to-gateway",
    "gateway-to-geo",
    "gateway-to-frozen-orbit",
    "gateway-to-llo-2028",
    "tug-leo-to-gateway",
    "tug-gateway-to-llo",
    "halo-to-llo",
    "gto-to-halo",
    "halo-to-halo",
    "gateway-to-llo-coasting",
    "tug-round-trip",
    "gto-to-slot",
    "constellation-plane",
    "geo-relocation",
    "leo-raise",
    "comsat-to-geo",
    "geo-disposal",
    "deorbit",
    "sun-synchronous",
    "ellipse-plane-change",
    "gto-to-geo",
    "haberkorn",
    "kechichian",
    "edelbaum",
];

/// What a new mission starts from, one for each kind of transfer.
pub(crate) const TEMPLATES: [Bundled; 9] = bundle!["templates/":
    "gateway-to-moon",
    "moon-to-gateway",
    "earth-to-gateway",
    "gateway-to-earth",
    "orbit-to-orbit",
    "state-to-orbit",
    "low-orbit",
    "comsat",
    "constellation",
];

impl Bundled {
    /// The comment on the mission's first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("// ")
    }

    pub fn find(name: &str) -> Option<Self> {
        let name = name.strip_suffix(".ron").unwrap_or(name);
        BUNDLED.into_iter().find(|bundled| bundled.name.eq_ignore_ascii_case(name))
    }
}
