//! What the server will not do.

use super::client::{Served, head};
use crate::office::{OPENING, Office, PLAN};

const JULY: &str = "date,event,amount\n2020-07-15,refund,250\n";
const PAGES: [&str; 15] = [
    "",
    "fund",
    "append",
    "entries",
    "reconcile",
    "valuation",
    "valuation-download?format=xlsx",
    "history",
    "verify",
    "checkpoint",
    "backup",
    "forecast",
    "progress",
    "screens.js",
    "report.css",
];
const ACTIONS: [&str; 16] = [
    "demo",
    "demo-leave",
    "start",
    "append-upload",
    "append-revise",
    "append-record",
    "entries-review",
    "mapping-use",
    "reconcile-upload",
    "reconcile-revise",
    "reconcile-decide",
    "reconcile-record",
    "accept",
    "reverse",
    "close",
    "reopen",
];

fn serving(flags: &[&str]) -> (Office, Served) {
    let office = Office::with(PLAN, OPENING);
    let served = Served::start(&office, flags);
    (office, served)
}

/// A form that the server would act on.
fn reversal(office: &Office) -> String {
    format!("head={}&event=E1.5&reason=Mistaken", head(office).1)
}

#[test]
fn every_page_needs_this_runs_token() {
    let (office, served) = serving(&[]);
    let other = Served::start(&office, &[]);
    assert!(served.host.starts_with("127.0.0.1:") && served.token.len() == 32);
    for page in PAGES {
        served.get(page).is(200);
        for start in ["", &format!("/{}", other.token), &format!("/{}", &served.token[..31]), "/"] {
            let answer =
                served.send(&format!("GET {start}/{page}"), &[("Host", &served.host)], b"").is(403);
            assert!(!answer.text().contains(&served.token) && !answer.text().contains("Test Fund"));
        }
    }
}

#[test]
fn another_host_or_origin_is_refused() {
    let (office, served) = serving(&[]);
    let (own, form) = (format!("http://{}", served.host), reversal(&office));
    let [get, post] = [("GET", "fund"), ("POST", "reverse")]
        .map(|(verb, page)| format!("{verb} /{}/{page}", served.token));
    for host in [&served.host.replace("127.0.0.1", "books.example"), "127.0.0.1", "127.0.0.1:1", ""]
    {
        served.send(&get, &[("Host", host)], b"").is(403);
        served
            .send(&post, &[("Host", host), ("Origin", &format!("http://{host}"))], form.as_bytes())
            .is(403);
    }
    served.send(&get, &[], b"").is(403);
    for origin in ["http://books.example", "null", "http://127.0.0.1:1", &format!("{own}.example")]
    {
        let headers = [("Host", served.host.as_str()), ("Origin", origin)];
        served.send(&get, &headers, b"").is(403);
        served.send(&post, &headers, form.as_bytes()).is(403);
    }
    served.send(&post, &[("Host", &served.host)], form.as_bytes()).is(403);
    let headers = [("Host", served.host.as_str()), ("Origin", &own)];
    served.send("POST /reverse", &headers, form.as_bytes()).is(403);
    assert_eq!(head(&office).0, 1);
    served.send(&post, &headers, form.as_bytes()).is(303);
    assert_eq!(head(&office).0, 2);
}

#[test]
fn read_only_refuses_every_action_and_offers_none() {
    let (office, served) = serving(&["--read-only"]);
    let form = reversal(&office);
    for action in ACTIONS {
        served.post_with(action, ("Accept", "*/*"), form.as_bytes()).is(403).says("read-only");
    }
    for page in &PAGES[..13] {
        assert!(!served.get(page).is(200).text().contains("name=\"reason\""), "{page}");
    }
    assert_eq!(head(&office).0, 1);
}

#[test]
fn get_changes_nothing() {
    let (office, served) = serving(&[]);
    let review = served.review(&[("files", "july.csv", JULY)]);
    let query = format!("{}&year=2020&draft={}", reversal(&office), review.hidden("draft"));
    for action in ACTIONS {
        served.get(&format!("{action}?{query}")).is(404);
        assert_ne!(served.post(action, &[("year", "?")]).status, 404, "{action}");
        served.post("demo-leave", &[]).is(303);
    }
    assert_eq!(head(&office).0, 1);
}

#[test]
fn a_page_may_load_only_its_own_files_and_users_text_stays_text() {
    const MARKUP: &str = "<img src=x></main><script>1</script>";
    let plan = PLAN.replace("Test Fund", MARKUP);
    let office =
        Office::with(&plan, &format!("{OPENING}2020-06-30,liability,{MARKUP},5,,,,{MARKUP}\n"));
    let served = Served::start(&office, &["--author", MARKUP]);
    let export = format!("{MARKUP},Paid\n{MARKUP}1,5\n");
    let draft = served.review(&[("files", "<img src=x>.csv", &export)]).hidden("draft");
    let typed = form_urlencoded::byte_serialize(MARKUP.as_bytes()).collect::<String>();
    let others = [
        format!("append?draft={draft}"),
        format!("mapping?draft={draft}&by={typed}"),
        format!("history?member={typed}&from={typed}"),
        format!("valuation?known_at={typed}"),
        format!("entries?date={typed}"),
    ];
    let screens = ["fund", "append", "reconcile", "valuation", "history", "forecast"];
    for page in screens.into_iter().chain(others.iter().map(String::as_str)) {
        let answer = served.get(page).is(200).says("&lt;img src=x&gt;");
        let policy = answer.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
        let text = answer.text();
        assert!(
            !text.contains("<img") && !text.contains("<script>") && !text.contains(" style="),
            "{page}"
        );
    }
}

#[test]
fn the_same_form_twice_records_once() {
    let (office, served) = serving(&[]);
    let review = served.review(&[("files", "july.csv", JULY)]);
    let pages = std::thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(|| served.record(&review).next())).map(|it| it.join().unwrap())
    });
    assert!(pages.iter().all(|page| *page == pages[0]));
    served.get(&pages[0]).says("Recorded 1 event as commit 2");
    assert_eq!(head(&office).0, 2);
}

#[test]
fn a_page_from_before_another_commit_records_nothing() {
    let (office, served) = serving(&[]);
    let review = served.review(&[("files", "july.csv", JULY)]);
    office.write("july.csv", JULY);
    office.run(&["append", "july.csv"]).exits(0);
    served.record(&review).is(422).says("have changed since this page was shown");
    served
        .get(&format!("append?draft={}", review.hidden("draft")))
        .says("There is nothing new in it");
    assert_eq!(head(&office).0, 2);
}

#[test]
fn no_request_chooses_a_path() {
    let (office, served) = serving(&[]);
    served.review(&[("files", "../../../out.csv", JULY)]).says("Review out.csv");
    assert!(!office.path("out.csv").exists());
    served.upload("append-upload", &[("files", "..", JULY)]).is(422).says("rename it");
    served
        .upload("append-upload", &[("files", "a.csv", JULY), ("mapping", "", "../plan.toml")])
        .is(422)
        .says("No mapping named");
    served.get("../plan.toml").is(404);

    let table = "age,qx\n60,0.5\n61,1\n";
    office.write("rates.csv", table);
    let plan = format!(
        "[[basis]]\neffective = 2020-06-30\nmortality.default.male.table = '{}'\n",
        office.path("rates.csv").display()
    );
    office.write("tables.toml", &plan);
    office.run(&["append", "tables.toml", "--dry-run"]).exits(0);
    served.review(&[("files", "tables.toml", &plan)]).says("is not a file");
    served
        .review(&[("files", "tables.toml", &plan), ("tables", "rates.csv", table)])
        .says("Record 1 event");
}

#[test]
fn what_is_too_large_is_refused_unread() {
    let (_office, served) = serving(&[]);
    served.post_with("append-upload", ("Content-Length", "5000000000"), b"").is(413).says("4 GB");
    served.post("close", &[("reason", &"a".repeat(4 << 20))]).is(422).says("4 MB");
    served.upload("append-upload", &[("note", "", &"a".repeat(4 << 20))]).is(422).says("4 MB");
}

#[test]
fn a_port_in_use_is_refused() {
    let (office, served) = serving(&[]);
    let port = served.host.rsplit(':').next().unwrap();
    office.run(&["serve", "--no-open", "--port", port]).exits(2).says("give another with --port");
}

#[test]
fn the_next_server_removes_what_a_killed_one_left_and_spares_a_live_one() {
    let (office, killed) = serving(&[]);
    let live = Served::start(&office, &[]);
    let [_, waiting] = [&killed, &live].map(|it| it.review(&[("files", "july.csv", JULY)]));
    let left = || std::fs::read_dir(office.path("temporary")).unwrap().count();
    drop(killed);
    assert_eq!(left(), 2);
    let _next = Served::start(&office, &[]);
    assert_eq!(left(), 2, "the live one's folder, and its own");
    live.record(&waiting).is(303);
}

#[cfg(unix)]
#[test]
fn stopping_removes_what_was_sent_but_not_recorded() {
    let (office, mut served) = serving(&[]);
    served.review(&[("files", "july.csv", JULY)]);
    let left = || std::fs::read_dir(office.path("temporary")).unwrap().count();
    assert_ne!(left(), 0);
    assert_eq!((served.interrupt(), left()), (Some(0), 0));
}
