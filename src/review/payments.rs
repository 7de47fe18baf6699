//! The payments that the census casts doubt on.

use crate::census::{Census, Flag};
use crate::error::Result;
use crate::event::Kind;
use crate::history::{Event, Filter, History};
use crate::replay::Fund;

pub(crate) fn suspect_payments(history: &History, fund: &Fund) -> Result<Vec<Flag>> {
    let kind = Kind::BenefitPayment;
    let spans = history.blocks(fund.commit).filter_map(|block| block.info.span());
    let naming = spans.filter(|span| span.kinds & kind.bit() != 0 && span.members.is_some());
    let Some(last) = naming.map(|span| span.dates.1).max() else { return Ok(Vec::new()) };
    Census::new(fund, history).review_payments(last, &mut |from, to, visit| {
        let filter = Filter {
            from: Some(from),
            to: Some(to),
            events: vec![kind.name().into()],
            ..Filter::default()
        };
        history.scan(fund.commit, &filter, |found| {
            if let Event::Money { entry, reverses: None } = found.event
                && !fund.is_reversed(found.id)
            {
                visit(&entry);
            }
            Ok(())
        })
    })
}
