//! Tables of rates in files: their layouts, and what they say of themselves.

use super::compute;
use crate::office::{Office, PLAN, Run, figure, fixture};

fn append(files: &[(&str, &str)], keys: &str) -> (Office, Run) {
    let office = Office::new();
    files.iter().for_each(|(name, text)| office.write(name, text));
    office.write("plan.toml", format!("{PLAN}{keys}"));
    let run = office.run(&["append", "plan.toml"]);
    (office, run)
}

fn xtbml(code: u32, name: &str, tables: &str) -> String {
    format!(
        "<XTbML><ContentClassification><ContentType tc=\"{code}\">ADB, AD&amp;D</ContentType><TableName>{name}</TableName></ContentClassification>{tables}</XTbML>"
    )
}

fn part(description: &str, axes: &[&str], values: &str) -> String {
    let axes: String = axes.iter().map(|axis| format!("<AxisDef id=\"{axis}\"/>")).collect();
    format!(
        "<Table><MetaData><TableDescription>{description}</TableDescription>{axes}</MetaData><Values>{values}</Values></Table>"
    )
}

const RATES: &str = "<Axis><Y t=\"70\">0.5</Y><Y t=\"71\">1</Y></Axis>";

#[test]
fn a_table_that_says_it_is_something_else_is_pointed_out() {
    let said = |code, name, rest: &str| {
        let file = xtbml(code, name, &part("", &["Age"], RATES));
        append(&[("t.xml", &file)], &format!("mortality.default.male.table = 't.xml'\n{rest}"))
            .1
            .exits(0)
    };
    said(77, "Accidents", "")
        .says("plan.toml:11: mortality.default.male")
        .says("\"ADB, AD&D\" rates, which are not mortality");
    said(78, "Annuity - Female", "").says("is a female table, and is given for males");
    said(78, "Annuity, ALB", "").says("by age last birthday, but the basis takes the nearest");
    said(78, "Annuity, ANB", "liability.age = 'last-birthday'").says("by age nearest birthday");
    for (name, rest) in [
        ("Male, ANB", ""),
        ("50% Male and Female", ""),
        ("Albany", ""),
        ("ALB", "liability.age = 'last-birthday'"),
    ] {
        assert_eq!(said(78, name, rest).err, "", "{name}");
    }
    append(&[("women.csv", "age,q\n70,1\n")], "mortality.default.male.table = 'women.csv'")
        .1
        .exits(0)
        .says("is a female table");
}

#[test]
fn the_parts_of_a_select_table_are_listed_and_the_ultimate_one_is_read() {
    let select = part(
        "Select ages",
        &["Age", "Duration"],
        "<Axis t=\"70\"><Axis><Y t=\"1\">0.1</Y></Axis></Axis>",
    );
    let file = xtbml(4, "Assured", &(select + &part("Ultimate ages", &["Age", "Duration"], RATES)));
    let chosen = |table: &str| {
        append(&[("t.xml", &file)], &format!("mortality.default.male.table = {table}")).1
    };
    chosen("'t.xml'")
        .exits(2)
        .says("part = 2")
        .says("by age and duration: \"Select ages\"")
        .says("2, by age: \"Ultimate ages\"");
    chosen("{ file = 't.xml', part = 1 }").exits(2).says("ultimate");
    chosen("{ file = 't.xml', part = 2 }").exits(0);
}

fn valued(office: &Office, census: &str, id: &str) -> f64 {
    office.write("census.csv", format!("date,status,sex,age,service,annual_amount\n{census}\n"));
    let as_of = &census[..10];
    let run = office.run(&[
        "value",
        "--as-of",
        as_of,
        "--liability",
        "computed",
        "--with",
        "census.csv",
        "--format",
        "json",
    ]);
    figure(&run.exits(0).json(), id).try_into().unwrap()
}

#[test]
fn a_scale_may_have_ages_down_and_years_across() {
    let keys = "payments.per_year = 1
        mortality.default.male = { rates = { 70 = 0.5, 71 = 1 }, improvement = { scale = 's.csv', from = 2017 } }";
    for scale in [
        "Scale MP, male\n\n,2018,2019+\n≤ 70,0.2,0.1\n71,0,0\nSource: made up\n",
        "Age;2018;2019\n70;20%;0,1\n71;−0,01;0\n",
        "Table Name:,Scale\n\"Row, Column (if applicable)->MinScaleValue:\",70,2018\n\nRow\\Column,2018,2019\n70,0.2,0.1\n",
        "age,year,rate\n70,2018,0.2\n70,2019,0.1\n",
    ] {
        let (office, run) = append(&[("s.csv", scale)], keys);
        run.exits(0);
        // The rate for 2020 is 0.5 × 0.8 × 0.9 × 0.9.
        assert_eq!(
            valued(&office, "2020-06-30,service,M,70,,110000", "liability.total"),
            177_600.0,
            "{scale}"
        );
    }
    append(&[("s.csv", "age,2018,2019\n70,0.2\n")], keys).1.exits(2);
    append(&[("s.csv", "age,2018,2019\n70,0.2,0\n7l,0,0\n")], keys).1.exits(2).says("s.csv:3");
}

#[test]
fn rates_of_leaving_and_raises_come_from_files_by_age_service_or_both() {
    let keys = "mortality.default.male.rates = { 42 = 1 }\nactive.retire_by_age = 42
        benefit.pension = { on = 'retirement', when.min_age = 42, dollars = 1 }
        salary.merit.table = 'raises.csv'\ndecrement.termination.table";
    for (file, choice) in [
        ("age,rate\n40,0.5\n41-49,0.2\n", ""),
        ("Years of service,Probability\nUnder 5,50%\n5+,20%\n", ""),
        ("age,service,q\n40,0,0.5\n40,5,0.9\n41,0,0.9\n41,5,0.2\n", ""),
        ("Age / service,0-4,5 & up\n40,0.5,\n41,0.9,0.2\n", ""),
        ("Service / age,40.0,41.0\n0,0.5,0.9\n5,0.9,0.2\n", ""),
        ("age,women,men\n39,0.9,\n40,0.9,0.5\n41,0.9,0.2\n", ", column = 'men'"),
    ] {
        let files = [("t.csv", file), ("raises.csv", "service,increase\n0,10%\n5,21%\n")];
        let (office, run) = append(&files, &format!("{keys} = {{ file = 't.csv'{choice} }}"));
        run.exits(0);
        // Half of 110,000, and then 40% of 133,100 a year later.
        assert_eq!(
            valued(&office, "2020-06-30,active,M,40,4,100000", "payroll.future"),
            55_000.0 + 48_400.0,
            "{file}"
        );
    }
    for (file, reason) in [
        (",0,5\n40,0.5,0.1\n", "write `age` or `service`"),
        ("age,rate\n40,5\n", "t.csv:2: \"5\" at age 40 is not a rate"),
    ] {
        append(&[("t.csv", file), ("raises.csv", "age,rate\n0,0\n")], &format!("{keys} = 't.csv'"))
            .1
            .exits(2)
            .says(reason);
    }
}

/// Against a sum taken straight from the files.
#[test]
fn a_deferred_pension_on_pub_2010_has_employee_rates_and_then_retiree_rates() {
    let rows = |name: &str| -> Vec<Vec<f64>> {
        let text = std::fs::read_to_string(fixture(&format!("pub-2010/{name}"))).unwrap();
        text.lines()
            .skip(1)
            .map(|line| {
                line.split(',').skip(1).map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()
            })
            .collect()
    };
    let (table, scale) = (rows("pub-2010-general-female.csv"), rows("mp-2020-female.csv"));
    let (mut alive, mut expected) = (1.0, 0.0);
    for age in 45..=120_usize {
        expected += if age >= 62 { 1e6 * alive / 1.1_f64.powi(age as i32 - 45) } else { 0.0 };
        let kept = |year: usize| 1.0 - scale[age - 20][year.min(2036) - 2011];
        alive *= 1.0
            - table[age][usize::from(age >= 62)]
                * (2011..=2024 + age - 45).map(kept).product::<f64>();
    }
    let (office, _) = append(&[], "payments.per_year = 1\nallowance.deferred.start_age = 62");
    office.write(
        "census.csv",
        "date,status,sex,age,annual_amount\n2024-06-30,deferred,F,45,1000000\n",
    );
    assert_eq!(
        office.run(&["append", &fixture("pub-2010/assumptions.toml"), "census.csv"]).exits(0).err,
        ""
    );
    let computed: f64 = figure(&compute(&office, "2024-06-30").exits(0).json(), "liability.total")
        .try_into()
        .unwrap();
    assert!((computed - expected).abs() <= 0.5, "{computed} is not {expected}");
}
