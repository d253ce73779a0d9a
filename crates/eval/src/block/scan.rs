use microvar_photometry::Nights;
use microvar_stats::Alpha;
use microvar_study::scan::Request;

use crate::args::Args;
use crate::builtin::{Builtin, Category, default, required};
use crate::job::{Observations, ScanJob};
use crate::stop::Eval;
use crate::value::{Kind, Type, Value};

pub(super) const SCAN: Builtin = Builtin::new(
    Category::Block,
    "scan",
    "Tests every source of each field against the others, and ranks them.",
    &[
        required(
            "data",
            Type::Object(Kind::Observations),
            "The curves. All nights of a field are taken together.",
        ),
        default("alpha", Type::Probability, "0.01", "The significance level."),
        default(
            "fdr",
            Type::Probability,
            "0.05",
            "The false discovery rate among the sources that are called variable.",
        ),
        default(
            "top",
            Type::Whole(0, 1000),
            "0",
            "Also give the curves of this many of the most variable.",
        ),
    ],
    scan,
);

fn scan(args: &Args) -> Eval<Value> {
    let data = args.object::<Observations>("data");
    let selection = data.selection.clone();
    let has_groups = selection.group_size.is_some() || !selection.exclude_groups.is_empty();
    if has_groups || selection.nights == Nights::Split {
        let hint = "remove `group_size`, `exclude_groups` and `nights`";
        return Err(args.error("data", "a scan has no groups, and does not split nights", hint));
    }
    let alpha = Alpha::new(args.number("alpha")).unwrap_or_default();
    let request = Request { alpha, fdr: args.number("fdr"), top: args.count("top"), selection };
    args.give(ScanJob { data, request })
}
