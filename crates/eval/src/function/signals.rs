use microvar_sim::signal::*;

use crate::args::Args;
use crate::builtin::{Builtin, Category, Key, default, optional, required};
use crate::stop::Eval;
use crate::value::{Type, Value};

const fn signal(
    name: &'static str,
    doc: &'static str,
    keys: &'static [Key],
    make: fn(&Args) -> Eval<Value>,
) -> Builtin {
    Builtin::new(Category::Signal, name, doc, keys, make)
}

fn give(args: &Args, signal: impl Into<Signal>) -> Eval<Value> {
    args.give(vec![signal.into()])
}

pub(crate) const ALL: &[Builtin] = &[
    signal(
        "random_walk",
        "A random walk with normal steps.",
        &[
            required("step", Type::SIZE, "The standard deviation of a step."),
            optional(
                "per",
                Type::TIME,
                "The time that one step takes. Left out, there is one step for each frame, regardless of gaps.",
            ),
        ],
        |args| give(args, RandomWalk { step: args.number("step"), per: args.maybe_number("per") }),
    ),
    signal(
        "damped_random_walk",
        "A stationary walk with covariance sigma² exp(−|Δt| / tau).",
        &[
            required("sigma", Type::SIZE, "The long-term standard deviation."),
            required("tau", Type::TIME, "The damping time."),
        ],
        |args| {
            give(args, DampedRandomWalk { sigma: args.number("sigma"), tau: args.number("tau") })
        },
    ),
    signal(
        "red_noise",
        "Gaussian noise whose power falls as frequency^−slope, on at most 10,000 frames.",
        &[
            required("sigma", Type::SIZE, "The root of the expected variance within one night."),
            default("slope", Type::bare(0.0, 5.0), "2", "The power-law index."),
        ],
        |args| give(args, RedNoise { sigma: args.number("sigma"), slope: args.number("slope") }),
    ),
    signal(
        "flare",
        "A brightening with an exponential rise and decay.",
        &[
            required("amplitude", Type::SIZE, "How much brighter the peak is."),
            required("rise", Type::TIME, "The e-folding time of the rise."),
            required("decay", Type::TIME, "The e-folding time of the decay."),
            optional(
                "at",
                Type::TIME_OR_ZERO,
                "The time of the peak after the first frame. Left out, it is drawn within each night.",
            ),
        ],
        |args| {
            give(
                args,
                Flare {
                    amplitude: args.number("amplitude"),
                    rise: args.number("rise"),
                    decay: args.number("decay"),
                    at: args.maybe_number("at"),
                },
            )
        },
    ),
    signal(
        "trend",
        "A straight line in time.",
        &[
            required("change", Type::MAG, "The change in magnitude. A positive one is a fading."),
            optional(
                "per",
                Type::TIME,
                "The time that the change takes. The default is the whole night.",
            ),
        ],
        |args| give(args, Trend { change: args.number("change"), per: args.maybe_number("per") }),
    ),
    signal(
        "sinusoid",
        "A sine wave.",
        &[
            required("amplitude", Type::SIZE, "Half the range from peak to peak."),
            required("period", Type::TIME, "The period."),
            optional(
                "phase",
                Type::bare(-1.0, 1.0),
                "The phase at the first frame, in cycles. Left out, it is drawn in each run.",
            ),
        ],
        |args| {
            give(
                args,
                Sinusoid {
                    amplitude: args.number("amplitude"),
                    period: args.number("period"),
                    phase: args.maybe_number("phase"),
                },
            )
        },
    ),
];
