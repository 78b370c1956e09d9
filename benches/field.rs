//! The time of one evaluation of a gravity field, with its gradient along the primer.
//!
//! `cargo bench --features bench --bench field`. `tests/interop/orekit BINARY speed` times Orekit's.

use apolune::Body;

fn main() {
    for (body, degree) in
        [(Body::Earth, 20), (Body::Earth, 70), (Body::Moon, 50), (Body::Moon, 100)]
    {
        if let Some([alone_s, abreast_s]) = apolune::bench::field_s(body, degree) {
            let [alone, abreast] = [alone_s * 1e6, abreast_s * 1e6];
            println!(
                "{body} to degree {degree}: {alone:.2} µs alone, {abreast:.2} µs each of eight"
            );
        }
    }
}
