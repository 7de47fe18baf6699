//! Arithmetic on many paths at a time. It knows nothing of figures.
//!
//! Where a figure would have no value a lane holds NaN, which every operation passes on.

/// Paths worked out together: enough to pay for choosing the operation, few enough for the cache.
pub(crate) const LANES: usize = 256;

pub(crate) type Lanes = [f64; LANES];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Input,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Max,
    Min,
    Round,
    Ln,
    IfPositive,
    AnnuityDue,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operand {
    /// The same on every path.
    Number(f64),
    Register(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub operation: Operation,
    pub operands: [Operand; 3],
    /// A register that is none of the operands.
    pub target: usize,
}

#[derive(Clone, Copy)]
enum Read<'a> {
    Number(f64),
    Lanes(&'a Lanes),
}

/// Vectorized when optimized; unlike an iterator, it is also quick in the build that tests use.
macro_rules! each_lane {
    ($target:ident[$lane:ident] = $value:expr) => {{
        let mut $lane = 0;
        while $lane < LANES {
            $target[$lane] = $value;
            $lane += 1;
        }
    }};
}

impl Step {
    pub fn run(&self, registers: &mut [Lanes], input: &Lanes) {
        let (before, rest) = registers.split_at_mut(self.target);
        let (target, after) = rest.split_at_mut(1);
        let target = &mut target[0];
        let [a, b, c] = self.operands.map(|operand| match operand {
            Operand::Number(number) => Read::Number(number),
            Operand::Register(at) if at < self.target => Read::Lanes(&before[at]),
            Operand::Register(at) => Read::Lanes(&after[at - self.target - 1]),
        });
        match self.operation {
            Operation::Input => *target = *input,
            Operation::Add => apply(target, a, b, |a, b| a + b),
            Operation::Subtract => apply(target, a, b, |a, b| a - b),
            Operation::Multiply => apply(target, a, b, |a, b| a * b),
            Operation::Divide => {
                apply(target, a, b, |a, b| if b == 0.0 { f64::NAN } else { a / b })
            }
            Operation::Power => apply(target, a, b, power),
            Operation::Max => apply(target, a, b, |a, b| if (a > b) | a.is_nan() { a } else { b }),
            Operation::Min => apply(target, a, b, |a, b| if (a < b) | a.is_nan() { a } else { b }),
            Operation::Round => apply(target, a, b, |a, _| round(a)),
            Operation::Ln => apply(target, a, b, |a, _| if a > 0.0 { a.ln() } else { f64::NAN }),
            Operation::AnnuityDue => apply(target, a, b, annuity_due),
            Operation::IfPositive => choose(target, [a, b, c]),
        }
    }
}

#[inline(always)]
fn apply(target: &mut Lanes, a: Read<'_>, b: Read<'_>, operation: impl Fn(f64, f64) -> f64) {
    match (a, b) {
        (Read::Lanes(a), Read::Lanes(b)) => each_lane!(target[at] = operation(a[at], b[at])),
        (Read::Lanes(a), Read::Number(b)) => each_lane!(target[at] = operation(a[at], b)),
        (Read::Number(a), Read::Lanes(b)) => each_lane!(target[at] = operation(a, b[at])),
        (Read::Number(a), Read::Number(b)) => target.fill(operation(a, b)),
    }
}

impl<'a> Read<'a> {
    fn spread(self, room: &'a mut Option<Lanes>) -> &'a Lanes {
        match self {
            Self::Lanes(lanes) => lanes,
            Self::Number(number) => room.insert([number; LANES]),
        }
    }
}

fn choose(target: &mut Lanes, [test, then, otherwise]: [Read<'_>; 3]) {
    let [a, b, c] = &mut [None; 3];
    let (test, then, otherwise) = (test.spread(a), then.spread(b), otherwise.spread(c));
    each_lane!(
        target[at] = {
            let (test, then, otherwise) = (test[at], then[at], otherwise[at]);
            let chosen = if test > 0.0 { then } else { otherwise };
            if test.is_nan() { test } else { chosen }
        }
    );
}

/// Half away from zero, with no call to the math library.
#[inline(always)]
fn round(value: f64) -> f64 {
    /// From here up, floats are whole numbers.
    const WHOLE: f64 = (1u64 << 52) as f64;
    // An exact half may have come out a few bits short, and would otherwise go to the even side.
    const NUDGE: f64 = 1.0 + 4.0 * f64::EPSILON;
    ((value.abs() * NUDGE + WHOLE) - WHOLE).copysign(value)
}

fn power(base: f64, exponent: f64) -> f64 {
    let value = base.powf(exponent);
    if value.is_finite() && !base.is_nan() && !exponent.is_nan() { value } else { f64::NAN }
}

fn annuity_due(rate: f64, years: f64) -> f64 {
    match () {
        () if years <= -1.0 => f64::NAN,
        () if rate == 0.0 => years,
        () => -(-years * rate.ln_1p()).exp_m1() * (1.0 + rate) / rate,
    }
}
