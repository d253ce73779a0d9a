use microvar_sim::StarCounts;
use microvar_stats::{Noise, Reference};
use microvar_study::StarField;
use microvar_study::number::{Format, probability};

use crate::args::Args;
use crate::builtin::{Builtin, Category, Key, default, optional, required};
use crate::limits;
use crate::stop::Eval;
use crate::table::Table;
use crate::value::{Dimension, Kind, Quantity, Type, Value};

const fn function(
    name: &'static str,
    doc: &'static str,
    keys: &'static [Key],
    make: fn(&Args) -> Eval<Value>,
) -> Builtin {
    Builtin::new(Category::Function, name, doc, keys, make)
}

const FORMATTED: &[Key] = &[
    required("value", Type::AnyNumber, "The number. Magnitudes are in mag and times in s."),
    default("digits", Type::Whole(0, 15), "1", "The digits after the point."),
];

fn formatted(args: &Args, format: Format) -> Eval<Value> {
    Ok(Value::Text(format.show(args.number("value"), Some(args.count("digits"))).into()))
}

/// The law under `counts`, and its stars per square arcminute within `mag`.
pub(crate) fn density(args: &Args) -> Eval<(StarCounts, f64)> {
    let law = args
        .maybe_object::<StarCounts>("counts")
        .map_or_else(StarCounts::default, |law| (*law).clone());
    let (bright, faint) = args.ends("mag");
    let falls = || {
        args.error(
            "mag",
            "the star-count law does not rise throughout this range",
            "N(<V) is cumulative; check the coefficients and the range",
        )
    };
    let density = Some(&law)
        .filter(|law| law.0.len() <= limits::TERMS)
        .and_then(|law| law.density(bright, faint))
        .ok_or_else(falls)?;
    Ok((law, density))
}

pub(crate) const ALL: &[Builtin] = &[
    function(
        "ccd",
        "A noise model: error² = photon² x + sky² x², with x = 10^(0.4 (V − at)).",
        &[
            required("at", Type::MAG, "The magnitude at which the two terms are given."),
            required("photon", Type::SIZE, "The source's own shot noise there."),
            required("sky", Type::SIZE, "The noise of the sky and the detector there."),
        ],
        |args| {
            args.give(Noise::Ccd {
                at: args.number("at"),
                photon: args.number("photon"),
                sky: args.number("sky"),
            })
        },
    ),
    function(
        "fitted_noise",
        "The `ccd` noise model that best fits the stars of a field.",
        &[required("field", Type::Object(Kind::Field), "The field.")],
        |args| {
            let points: Vec<_> = args
                .object::<StarField>("field")
                .stars
                .iter()
                .map(|star| (star.mag, star.noise()))
                .collect();
            let none = || {
                args.error(
                    "field",
                    "the field has no star with any noise",
                    "give the noise as a number",
                )
            };
            args.give(Noise::fit(&points).ok_or_else(none)?)
        },
    ),
    function(
        "error_at",
        "The error that a noise model gives at a magnitude.",
        &[
            required("noise", Type::Object(Kind::Noise), "The model."),
            required("mag", Type::MAG, "The magnitude."),
        ],
        |args| {
            Ok(Value::Number(Quantity {
                value: args.object::<Noise>("noise").error(args.number("mag")),
                dimension: Dimension::MAG,
            }))
        },
    ),
    function(
        "polynomial",
        "A star-count law: log10 N(<V) per square degree.",
        &[required("coefficients", Type::List(&Type::NUMBER), "From the constant term up.")],
        |args| {
            args.give(StarCounts(
                args.list("coefficients").iter().filter_map(Value::number).collect(),
            ))
        },
    ),
    function(
        "density",
        "The stars per square arcminute that a law gives between two magnitudes.",
        &[
            required("counts", Type::Object(Kind::StarCounts), "The law."),
            required("mag", Type::MagRange, "The magnitudes."),
        ],
        |args| Ok(Value::bare(density(args)?.1)),
    ),
    function(
        "mean",
        "A mean reference star for `enhanced_f`. Its stars are not comparison stars.",
        &[
            optional("stars", Type::NAMES, "The stars, as in `mean(s9, s11)`."),
            optional(
                "brightest",
                Type::Whole(1, 10_000),
                "Or this many of the brightest stars in use.",
            ),
        ],
        |args| {
            args.distinct("stars")?;
            let reference = match args.one_of(["stars", "brightest"])? {
                "stars" => Reference::Mean(args.texts("stars")),
                _ => Reference::MeanOfBrightest(args.count("brightest")),
            };
            args.give(reference)
        },
    ),
    function(
        "count",
        "The number of rows.",
        &[required("rows", Type::ROWS, "A result, or `result.rows(key: value)`.")],
        |args| Ok(Value::bare(args.object::<Table>("rows").rows.len() as f64)),
    ),
    function(
        "probability",
        "A p value as text, to two digits, however small it is.",
        &[required(
            "log10_p",
            Type::AnyNumber,
            "Its common logarithm, as the column `log10_p` has it.",
        )],
        |args| match args.number("log10_p") {
            log10_p if !(-1e15..=0.0).contains(&log10_p) && !log10_p.is_nan() => Err(args.error(
                "log10_p",
                "this is not the logarithm of a probability",
                "give it `log10_p`, not `p`",
            )),
            log10_p => Ok(Value::Text(probability(log10_p).into())),
        },
    ),
    function("fixed", "A number as text, with a fixed number of decimals.", FORMATTED, |args| {
        formatted(args, Format::Fixed)
    }),
    function("percent", "A share as text, in per cent and with the sign.", FORMATTED, |args| {
        formatted(args, Format::Percent)
    }),
    function("scientific", "A number as text, with a power of ten.", FORMATTED, |args| {
        formatted(args, Format::Scientific)
    }),
];
