//! Wording shared by notes and errors, and the matching of names that users type.

use std::fmt::Display;

/// "1 frame", "2 frames".
pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// The first `most` items, and how many more there are.
pub(crate) fn list<T: Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(most).map(|item| clip(&item.to_string())).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Text from a file, made short and safe to print on a terminal.
pub(crate) fn clip(text: &str) -> String {
    let printable = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let mut short: String = text.chars().take(60).map(printable).collect();
    if text.chars().nth(60).is_some() {
        short.push_str("...");
    }
    short
}

/// A name without letter case or padding.
pub(crate) fn fold(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// Whether two names are the same but for case, spaces and underscores: `Blazar A`, `blazar_a`.
pub(crate) fn is_same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|c| !matches!(c, ' ' | '_')).flat_map(char::to_lowercase)
    }
    letters(a).eq(letters(b))
}

/// The positions of `wanted`: its exact matches, or else those that differ in case and padding.
pub(crate) fn positions<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Vec<usize> {
    let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
        names.clone().enumerate().filter(|(_, name)| same(name)).map(|(i, _)| i).collect()
    };
    let exact = matching(&|name| name == wanted);
    let folded = fold(wanted);
    if exact.is_empty() { matching(&|name| fold(name) == folded) } else { exact }
}

/// A hint for an unknown name: the nearest known one, if any is near, and the choices.
pub(crate) fn choices<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
    plural: &str,
) -> String {
    let wanted = clip(&fold(wanted));
    let nearest = names
        .clone()
        .map(|name| (strsim::normalized_damerau_levenshtein(&clip(&fold(name)), &wanted), name))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .reduce(|best, next| if next.0 > best.0 { next } else { best });
    let guess = nearest.map(|(_, name)| format!("did you mean `{}`? ", clip(name)));
    format!("{}the {plural} are {}", guess.unwrap_or_default(), list(names, 20))
}
