//! One of several equal parts of a study.

use std::fmt;
use std::str::FromStr;

/// Part `number` of `count`, from 1. Points are dealt out in turn, so that costs even out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// The shard's share of the indices below `points`.
    pub fn indices(self, points: usize) -> impl Iterator<Item = usize> {
        (self.number - 1..points).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| number.parse().ok().zip(count.parse().ok());
        match text.split_once('/').and_then(parse) {
            // So schedulers that count from 0 cover every point too.
            Some((0, count @ 1..)) => Ok(Self { number: count, count }),
            Some((number @ 1.., count)) if number <= count => Ok(Self { number, count }),
            _ => Err("write I/N with I from 1 to N, such as 2/8"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn shards_cover_each_point_once(points in 0..50_usize, count in 1..20, first in 0..=1) {
            let shard = |number| format!("{number}/{count}").parse::<Shard>().unwrap();
            let mut covered: Vec<usize> =
                (first..first + count).flat_map(|number| shard(number).indices(points)).collect();
            covered.sort_unstable();
            prop_assert_eq!(covered, (0..points).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_shard_outside_its_count_is_refused() {
        for text in ["5/4", "1/0", "0/0", "-1/4", "1", "1/2/3", "a/b", ""] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
