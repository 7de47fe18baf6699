//! The basis in words: the page's appendices, and the year's changes.

use super::{YEAR, append, assert_says, page, state_police};
use crate::office::{OPENING, Office, PLAN};

#[test]
fn the_appendices_say_what_the_reports_do() {
    let sentences = [
        "Interest rate 7.95%",
        "with at least 25 years of service: an allowance for life of 65% of final pay, plus 1% of \
         final pay for each year of service over 25, up to 70% in all.",
        "an allowance for life of 2% of final pay for each year of service up to 20.",
        "On accidental disability: an allowance for life of 2/3 of final pay.",
        "a lump sum of 350% of final pay; paid by insurance.",
        "350% through age 54 and 50% from age 55",
        "set back 3 years; no improvement.",
        "Share married 83.3%",
        "Limit on pay $106,800",
        "Age For men For women 25 0.04% 0.02% 30 0.04% 0.03%",
    ];
    assert_says(&page(&state_police(), "2011-07-01"), &sentences);
}

#[test]
fn every_term_of_a_rule_is_stated() {
    let rules = r#"
[basis.form]
joint = { survivor = 0.5, pop_up = true, certain = 10, factor = { 55 = 0.9, 65 = 0.85 } }
drop = { drop = { years = 5, credit = 0.8, interest = 0.013 } }
[basis.benefit.early]
on = "retirement"
when = { min_age = 55, below_age = 62, min_points = 80 }
dollars_per_year = { 0 = 600, 30 = 0 }
reduction = { before_age = 62, per_year = { 0 = "1/15", 5 = "1/30" } }
minimum = 1800
elections = { joint = 0.25 }
[basis.decrement.termination]
by_service = { 0 = 0.1, 5 = 0.025 }
multiplier = 1.2
until_retirement = true
"#;
    let office = Office::with(&format!("{PLAN}{rules}"), &format!("{OPENING}{YEAR}"));
    let sentences = [
        "For life, with 10 years certain; 50% goes on to the survivor; the reduction ends if the \
         survivor dies first; the allowance is multiplied by 0.9 at age 55 and 0.85 at age 65.",
        "for the first 5 years, 80% of the allowance goes to a DROP account that earns 1.3%.",
        "On retirement, aged at least 55 but under 62, with age plus service at least 80: an allowance \
         for life of $600 for each year of service up to 30; reduced by 1/15 for each year early up \
         to 5 and 1/30 for each year early over 5, counted to age 62; at least $1,800; assumed to be \
         taken as 25% joint.",
        "By years of service, 10% at 0 and 2.5% at 5; each rate holding until the next; multiplied \
         by 1.2; until the member may retire.",
    ];
    assert_says(&page(&office, "2021-06-30"), &sentences);
}

#[test]
fn only_a_real_change_is_listed() {
    let office =
        Office::with(&format!("{PLAN}assets.corridor = [0.8, 1.2]\n"), &format!("{OPENING}{YEAR}"));
    let restated = "interest = '10%'\nassets.timing = 'mid-year'\nassets.corridor = []\n\
        amortization.years = 3\nallowance.pensioner.increase = 0.02\ncensus.estimated = true\n";
    append(&office, "later.toml", &format!("[[basis]]\neffective = 2021-06-30\n{restated}"));
    let run = office.run(&["value", "--as-of", "2021-06-30", "--exhibit", "amendments"]).exits(0);
    let run = run
        .says("2% (new)")
        .says("Assumptions Changes in the plan file None")
        .says("None (was: 80% to 120% of market value)")
        .says("3 (was: 2)");
    assert!(!run.out.contains("Timing") && !run.out.contains("census"), "{}", run.out);
}
