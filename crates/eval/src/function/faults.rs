use microvar_sim::fault::*;

use crate::args::Args;
use crate::builtin::{Builtin, Category, Key, default, optional, required};
use crate::stop::Eval;
use crate::value::{Type, Value};

const fn fault(
    name: &'static str,
    doc: &'static str,
    keys: &'static [Key],
    make: fn(&Args) -> Eval<Value>,
) -> Builtin {
    Builtin::new(Category::Fault, name, doc, keys, make)
}

fn give(args: &Args, fault: impl Into<Fault>) -> Eval<Value> {
    args.give(fault.into())
}

const TAU: Key = default("tau", Type::TIME, "30 min", "The correlation time.");

pub(crate) const ALL: &[Builtin] = &[
    fault(
        "correlated_noise",
        "A damped random walk of its own in every source, which the error bars leave out.",
        &[
            optional(
                "ratio",
                Type::bare(0.0, 1000.0),
                "Its standard deviation over the source's white noise. It is 1 unless `sigma` is given.",
            ),
            optional(
                "sigma",
                Type::SIZE,
                "A standard deviation that is the same for all sources, added in quadrature.",
            ),
            TAU,
        ],
        |args| {
            let sigma = args.maybe_number("sigma");
            let ratio = args.maybe_number("ratio").unwrap_or(f64::from(sigma.is_none()));
            give(
                args,
                CorrelatedNoise { ratio, sigma: sigma.unwrap_or(0.0), tau: args.number("tau") },
            )
        },
    ),
    fault(
        "transparency",
        "Thin cloud, which dims all sources alike.",
        &[required("sigma", Type::SIZE, "Its standard deviation."), TAU],
        |args| give(args, Transparency { sigma: args.number("sigma"), tau: args.number("tau") }),
    ),
    fault(
        "airmass",
        "Extinction of (extinction + colour_term × colour) × airmass, as the airmass changes steadily.",
        &[
            required("from", Type::bare(1.0, 40.0), "The airmass at the first frame."),
            required("to", Type::bare(1.0, 40.0), "The airmass at the last frame."),
            default("extinction", Type::SIZE, "0.15 mag", "The extinction per airmass."),
            default(
                "colour_term",
                Type::MAG,
                "-0.02 mag",
                "The further extinction per airmass and per magnitude of a source's `colour`.",
            ),
        ],
        |args| {
            let (extinction, colour_term) = (args.number("extinction"), args.number("colour_term"));
            give(
                args,
                Airmass {
                    from: args.number("from"),
                    to: args.number("to"),
                    extinction,
                    colour_term,
                },
            )
        },
    ),
    fault(
        "seeing",
        "Changing seeing, to which each source responds by its own amount, drawn in each run.",
        &[
            required(
                "sigma",
                Type::SIZE,
                "The standard deviation of the effect on a typical source.",
            ),
            TAU,
        ],
        |args| give(args, Seeing { sigma: args.number("sigma"), tau: args.number("tau") }),
    ),
    fault(
        "outliers",
        "Single measurements that are far off.",
        &[
            required("rate", Type::bare(0.0, 1.0), "The share of measurements that are hit."),
            required("size", Type::SIZE, "The standard deviation of a hit."),
        ],
        |args| give(args, Outliers { rate: args.number("rate"), size: args.number("size") }),
    ),
    fault(
        "wrong_errors",
        "Error bars that misstate the noise.",
        &[
            required("factor", Type::FACTOR, "The true errors over the quoted ones."),
            default(
                "scatter",
                Type::bare(0.0, 3.0),
                "0",
                "The standard deviation of the factor's logarithm. Each source draws its factor anew in each run.",
            ),
        ],
        |args| {
            give(
                args,
                WrongErrors { factor: args.number("factor"), scatter: args.number("scatter") },
            )
        },
    ),
];
