//! Amounts in thousands and millions.

use crate::office::{OPENING, Office, PLAN, assert_figures};

fn in_thousands(rows: &str) -> Office {
    let plan =
        PLAN.replace("[[basis]]", "amounts_in = 'thousands'\n[[basis]]\nrounding = 'thousands'");
    Office::with(&plan, &format!("{OPENING}{rows}"))
}

#[test]
fn a_fund_in_thousands_is_the_fund_in_dollars_times_a_thousand() {
    let (dollars, thousands) = (super::fund("", super::YEAR), in_thousands(super::YEAR));
    let listed = dollars.value("2021-06-30");
    let rows = listed["figures"].as_object().unwrap().iter();
    let rows: String =
        rows.map(|(id, value)| format!("2021-06-30,{id},{}\n", value.as_str().unwrap())).collect();
    thousands.write("printed.csv", format!("as_of,figure,printed\n{rows}"));
    thousands.run(&["tie-out", "printed.csv"]).exits(0);
    assert_figures(&thousands.value("2021-06-30"), &[("funding.contribution", "247762000")]);
}

#[test]
fn a_row_may_have_its_own_unit() {
    let office = in_thousands("");
    let rows = "date,event,category,amount,amounts_in\n2021-06-30,refund,a,1.23456,\n\
                2021-06-30,refund,b,7.25,dollars\n2021-06-30,refund,c,\"(1,000.125)\",In millions\n";
    office.write("rows.csv", rows);
    office.run(&["append", "rows.csv"]).exits(0);
    assert_figures(
        &office.value("2021-06-30"),
        &[
            ("flow.refund.a", "1234.56"),
            ("flow.refund.b", "7.25"),
            ("flow.refund.c", "-1000125000"),
        ],
    );
    office.write(
        "printed.csv",
        "as_of,figure,printed,amounts_in\n2020-06-30,liability.total,1499.5,millions\n",
    );
    let tied = office.run(&["tie-out", "printed.csv", "--format", "json"]).exits(1).json();
    assert_eq!(tied["figures"][0]["difference"], "0.5");
    for (cells, fault) in [
        ("1,lakhs", "is unknown"),
        ("0.0000001,", "fraction of a cent"),
        ("20000000,millions", "ten trillion"),
    ] {
        office.write(
            "bad.csv",
            format!("date,event,amount,amounts_in\n2021-06-30,expense,{cells}\n"),
        );
        office.run(&["append", "bad.csv"]).exits(2).says(fault);
    }
}

#[test]
fn a_mapping_says_its_own_unit_and_keeps_a_stated_zero() {
    let office = in_thousands("");
    let mapping = "[constants]\ndate = 2021-06-30\n[[rule]]\nentry = [\n\
        { amount = 'Paid', event = 'benefit_payment' }, { amount = 'Refunds', event = 'refund' },\n\
        { amount = 'Cost', event = 'pension_liability_change', category = 'service_cost' }]\n";
    office.write("filing.csv", "Paid,Refunds,Cost\n1.5,0,0\n");
    office.write("map.toml", mapping);
    let append = ["append", "filing.csv", "--map", "map.toml"];
    office.run(&append).exits(2).says("add amounts_in");
    office.write("map.toml", format!("[file]\namounts_in = 'millions'\n{mapping}"));
    office.run(&append).exits(0);
    let listed = office.run(&["events", "--from", "2021-01-01", "--format", "csv"]).exits(0).out;
    assert!(
        listed.contains("1500000")
            && listed.contains(",0,service_cost")
            && !listed.contains("refund"),
        "{listed}"
    );
}
