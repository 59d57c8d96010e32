//! What a story came to. "Nothing is billed" is easy to get for a wrong reason, so each question rules those out.

use meterflow_model::events::{BillingEvent, Signal, SignalKind};
use meterflow_model::{Date, Money, Period};
use meterflow_settlement::Hold;
use meterflow_settlement::rules::CATALOGUE;

pub struct Bills {
    pub(super) lines: Vec<BillingEvent>,
    pub(super) holds: Vec<Hold>,
    pub(super) signals: Vec<Signal>,
    pub(super) closed_until: Date,
}

impl Bills {
    /// The sum of a period's lines with this code, such as `-1,234.50`. There must be one, and none may be held.
    #[track_caller]
    pub fn amount(&self, code: &str, period: &str) -> String {
        total(&self.billed(code, period))
    }

    /// The same for the lines that have `part` in their id: a customer, a fact's id, or `residential`.
    #[track_caller]
    pub fn amount_for(&self, part: &str, code: &str, period: &str) -> String {
        let mut lines = self.billed(code, period);
        lines.retain(|line| line.line.split('/').any(|own| own == part));
        assert!(!lines.is_empty(), "no `{code}` for {part} in {period}\n{}", self.summary());
        total(&lines)
    }

    /// A period's one line with this code.
    #[track_caller]
    pub fn line(&self, code: &str, period: &str) -> &BillingEvent {
        let [line] = self.billed(code, period)[..] else { panic!("several `{code}` in {period}\n{}", self.summary()) };
        line
    }

    /// The clause that each of a period's lines with this code cites.
    #[track_caller]
    pub fn clauses(&self, code: &str, period: &str) -> Vec<&str> {
        self.billed(code, period).into_iter().map(|line| line.explanation.clause.as_str()).collect()
    }

    /// The periods that have a line with this code, each once.
    pub fn periods_with(&self, code: &str) -> Vec<String> {
        let lines = self.lines.iter().filter(|line| line.code == code);
        let mut periods: Vec<String> = lines.map(|line| line.period.to_string()).collect();
        periods.sort();
        periods.dedup();
        periods
    }

    /// How many of a period's lines with this code are provisional.
    #[track_caller]
    pub fn provisional_count(&self, code: &str, period: &str) -> usize {
        self.billed(code, period).iter().filter(|line| line.provisional).count()
    }

    /// The period is closed, and this code is neither billed nor held in any part of it.
    #[track_caller]
    pub fn assert_nothing(&self, code: &str, period: &str) {
        assert!(self.is_closed(period), "{period} is not closed");
        self.assert_absent(code, period);
    }

    /// The period is still open, and this code is neither billed nor held so far.
    #[track_caller]
    pub fn assert_not_yet(&self, code: &str, period: &str) {
        assert!(!self.is_closed(period), "{period} is closed");
        self.assert_absent(code, period);
    }

    /// The line waits for an input, whose description has these words.
    #[track_caller]
    pub fn assert_held(&self, code: &str, period: &str, lacking: &str) {
        let is_held = self.holds_on(code, period).iter().any(|hold| hold.missing.contains(lacking));
        assert!(is_held, "`{code}` in {period} is not held for {lacking}\n{}", self.summary());
    }

    /// The same for a hold that names this customer and this code.
    #[track_caller]
    pub fn assert_held_for(&self, customer: &str, code: &str, period: &str, lacking: &str) {
        let is_theirs = |hold: &&Hold| hold.customer.as_deref() == Some(customer) && hold.missing.contains(lacking);
        assert!(
            self.holds_on(code, period).iter().any(is_theirs),
            "nothing is held for {customer}\n{}",
            self.summary()
        );
    }

    /// The codes of all the `terms_notice` signals, each once.
    pub fn notices(&self) -> Vec<&str> {
        let notices = self.signals.iter().filter(|signal| signal.kind == SignalKind::TermsNotice);
        let mut codes: Vec<&str> = notices.map(|notice| notice.code.as_deref().unwrap()).collect();
        codes.sort();
        codes.dedup();
        codes
    }

    pub fn has_signal(&self, kind: SignalKind) -> bool {
        self.signals.iter().any(|signal| signal.kind == kind)
    }

    /// There is one `terms_notice`, raised once, with this code and these words.
    #[track_caller]
    pub fn assert_only_notice(&self, code: &str, words: &str) {
        let notices: Vec<_> = self.signals.iter().filter(|signal| signal.kind == SignalKind::TermsNotice).collect();
        let [notice] = notices[..] else { panic!("not just `{code}`: {notices:#?}") };
        assert!(notice.code.as_deref() == Some(code) && notice.message.contains(words), "{words}: {notice:#?}");
    }

    #[track_caller]
    pub fn assert_no_notice(&self) {
        assert!(!self.lines.is_empty(), "nothing was billed at all\n{}", self.summary());
        assert!(self.notices().is_empty(), "there are notices: {:?}", self.notices());
    }

    #[track_caller]
    fn billed(&self, code: &str, period: &str) -> Vec<&BillingEvent> {
        self.assert_not_held(code, period);
        let period: Period = period.parse().unwrap();
        let lines: Vec<_> = self.lines.iter().filter(|line| line.code == code && line.period == period).collect();
        assert!(!lines.is_empty(), "no `{code}` in {period}\n{}", self.summary());
        lines
    }

    #[track_caller]
    fn assert_absent(&self, code: &str, period: &str) {
        assert!(CATALOGUE.iter().any(|rule| rule.codes.contains(&code)), "no rule has the code `{code}`");
        self.assert_not_held(code, period);
        let first_billed_day = self.lines.iter().map(|line| line.period.days().from).min();
        let period_end = period.parse::<Period>().unwrap().days().to;
        let was_settled = first_billed_day.is_some_and(|day| day < period_end);
        assert!(was_settled, "no line shows that the point was settled by {period}\n{}", self.summary());
        let is_billed = self.lines.iter().any(|line| line.code == code && overlaps(line.period, period));
        assert!(!is_billed, "`{code}` is billed in {period}\n{}", self.summary());
    }

    #[track_caller]
    fn assert_not_held(&self, code: &str, period: &str) {
        assert!(self.holds_on(code, period).is_empty(), "`{code}` is held in {period}\n{}", self.summary());
    }

    /// A hold with no codes is on all of them.
    fn holds_on(&self, code: &str, period: &str) -> Vec<&Hold> {
        let has_code = |hold: &Hold| hold.codes.is_empty() || hold.codes.iter().any(|held| held == code);
        self.holds.iter().filter(|hold| has_code(hold) && overlaps(hold.period, period)).collect()
    }

    fn is_closed(&self, period: &str) -> bool {
        period.parse::<Period>().unwrap().days().to <= self.closed_until
    }

    /// Every line and hold, for the message of a failure.
    fn summary(&self) -> String {
        let lines = self.lines.iter().map(|line| format!("  {} = {}\n", line.line, line.amount));
        let holds =
            self.holds.iter().map(|hold| format!("  {} {:?} lacks {}\n", hold.period, hold.codes, hold.missing));
        lines.chain(holds).collect()
    }
}

fn overlaps(period: Period, other: &str) -> bool {
    period.days().within(other.parse::<Period>().unwrap().days()).is_some()
}

fn total(lines: &[&BillingEvent]) -> String {
    let mut text = lines.iter().map(|line| line.amount).sum::<Money>().to_string();
    let first_digit = usize::from(text.starts_with('-'));
    let mut group_start = text.find('.').unwrap();
    while group_start > first_digit + 3 {
        group_start -= 3;
        text.insert(group_start, ',');
    }
    text
}
