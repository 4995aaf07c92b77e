//! Where in a value a stack trace can lie, and what a pattern makes of that.

use crate::kernel::wellformed::names_bound_by;
use crate::term::{Head, Symbol, Term, deep};

/// Beneath this many constructors a trace is only known to be somewhere. Loops could nest it for ever.
const MAX_DEPTH: usize = 5;

/// A value with more shapes than this is not followed, and so counts as looked into.
const MAX_SHAPES: usize = 64;

/// The code may look inside a stack trace.
pub struct LooksInside;

/// The way from a value down to one trace in it.
#[derive(Clone, PartialEq, Eq)]
pub enum Shape {
    Trace,
    /// The trace itself, or anything with one in it.
    Anywhere,
    /// A field of a tuple or value list, whose first field may be known to be the atom `tag`.
    Field {
        size: usize,
        tag: Option<Symbol>,
        at: usize,
        inner: Box<Shape>,
    },
    /// Any field of a tuple, or any value of a map.
    Part(Box<Shape>),
    /// Any element of a list.
    Element(Box<Shape>),
    /// What a fun returns.
    Returns(Box<Shape>),
    /// The reason that a fun raises.
    Raises(Box<Shape>),
}

impl Shape {
    fn cut(mut self, depth: usize) -> Self {
        match &mut self {
            Self::Trace | Self::Anywhere => {}
            _ if depth == 0 => return Self::Anywhere,
            Self::Field { inner, .. }
            | Self::Part(inner)
            | Self::Element(inner)
            | Self::Returns(inner)
            | Self::Raises(inner) => **inner = inner.clone().cut(depth - 1),
        }
        self
    }
}

/// All the ways in which a value can hold a trace. With none, it holds no trace.
#[derive(Clone, Default)]
pub struct Shapes(Vec<Shape>);

impl Shapes {
    pub fn of(shape: Shape) -> Self {
        Self(vec![shape])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether any was new.
    pub fn add(&mut self, others: Self) -> Result<bool, LooksInside> {
        let before = self.0.len();
        for shape in others.0 {
            if !self.0.contains(&shape) {
                self.0.push(shape);
            }
        }
        if self.0.len() > MAX_SHAPES { Err(LooksInside) } else { Ok(self.0.len() > before) }
    }

    fn map(&self, change: impl Fn(&Shape) -> Option<Shape>) -> Result<Self, LooksInside> {
        let mut changed = Self::default();
        changed.add(Self(self.0.iter().filter_map(change).map(|shape| shape.cut(MAX_DEPTH)).collect()))?;
        Ok(changed)
    }

    pub fn wrapped(&self, wrap: impl Fn(Box<Shape>) -> Shape) -> Result<Self, LooksInside> {
        self.map(|shape| Some(wrap(Box::new(shape.clone()))))
    }

    pub fn try_retain(
        &mut self,
        mut keep: impl FnMut(&Shape) -> Result<bool, LooksInside>,
    ) -> Result<(), LooksInside> {
        for shape in std::mem::take(&mut self.0) {
            self.0.extend(keep(&shape)?.then_some(shape));
        }
        Ok(())
    }

    pub fn require_none(&self) -> Result<(), LooksInside> {
        if self.is_empty() { Ok(()) } else { Err(LooksInside) }
    }

    pub fn require_no_bare_trace(&self) -> Result<(), LooksInside> {
        self.map(|shape| matches!(shape, Shape::Trace | Shape::Anywhere).then_some(Shape::Trace))?
            .require_none()
    }

    /// Of the value that `constructor` makes from parts of these shapes.
    pub fn within(constructor: &Term, parts: Vec<Self>) -> Result<Self, LooksInside> {
        let (size, mut all) = (parts.len(), Self::default());
        let tag = constructor.children().first().and_then(Term::as_atom).map(Symbol::from);
        for (at, part) in parts.into_iter().enumerate().filter(|(_, part)| !part.is_empty()) {
            all.add(match (constructor.head(), at) {
                (Head::Cons, 0) => part.wrapped(Shape::Element)?,
                (Head::Cons, _) => part.map(|tail| {
                    Some(if let Shape::Element(_) = tail { tail.clone() } else { Shape::Anywhere })
                })?,
                (Head::Map, _) => part.wrapped(Shape::Part)?,
                _ => part.wrapped(|inner| Shape::Field { size, tag, at, inner })?,
            })?;
        }
        Ok(all)
    }

    /// Of the field at `position`, counted from 1, or of any field or map value.
    pub fn parts_at(&self, position: Option<usize>) -> Result<Self, LooksInside> {
        self.map(|shape| match shape {
            Shape::Field { at, inner, .. } => {
                position.is_none_or(|wanted| wanted == at + 1).then(|| (**inner).clone())
            }
            Shape::Part(inner) => Some((**inner).clone()),
            Shape::Anywhere => Some(Shape::Anywhere),
            _ => None,
        })
    }

    /// Of the reason `{tag, Value}` with which this value is refused.
    pub fn blamed(&self, tag: &str) -> Result<Self, LooksInside> {
        self.wrapped(|inner| Shape::Field { size: 2, tag: Some(tag.into()), at: 1, inner })
    }

    /// Of one value of a value list.
    pub fn column(&self, index: usize) -> Self {
        self.parts_at(Some(index + 1)).unwrap_or_else(|_| Self::of(Shape::Anywhere))
    }

    /// Of this tuple or map, once `part` has been put into it. That may have replaced its tag.
    pub fn changed(&self, part: &Self) -> Result<Self, LooksInside> {
        let mut all = self.parts_at(None)?;
        all.add(part.clone())?;
        all.wrapped(Shape::Part)
    }

    /// Of the result of calling this value. Those of its exception are added to `raised`.
    pub fn called(&self, raised: &mut Self) -> Result<Self, LooksInside> {
        let outcomes = |raises| {
            self.map(|shape| match (shape, raises) {
                (Shape::Returns(inner), false) | (Shape::Raises(inner), true) => Some((**inner).clone()),
                (Shape::Anywhere, _) => Some(Shape::Anywhere),
                _ => None,
            })
        };
        raised.add(outcomes(true)?)?;
        outcomes(false)
    }
}

/// Whether the values of a shape match a pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Never,
    Perhaps,
    Surely,
}

/// Matches a pattern, or a literal, against a shape, and adds to what each of its names can hold.
pub fn fit(pattern: &Term, shape: &Shape, bound: &mut [Shapes]) -> Result<Fit, LooksInside> {
    let (head, parts) = pattern.view();
    let mut fit_part =
        |at: usize, shape: &Shape| deep(|| fit(&parts[at], shape, names_from(pattern, at, bound)));
    Ok(match (head, shape) {
        (Head::Wildcard, _) => Fit::Surely,
        (Head::Bind | Head::Alias, _) => {
            let Some((name, others)) = bound.split_first_mut() else { return Err(LooksInside) };
            name.add(Shapes::of(shape.clone()))?;
            parts.first().map_or(Ok(Fit::Surely), |inner| deep(|| fit(inner, shape, others)))?
        }
        (Head::Nil | Head::Cons, Shape::Trace | Shape::Anywhere) | (Head::Trace, _) => {
            return Err(LooksInside);
        }
        (Head::Tuple | Head::Values, Shape::Field { size, tag, at, inner }) if parts.len() == *size => {
            let is_tag = |position: usize| {
                position == 0 && tag.is_some_and(|tag| parts[0].as_atom() == Some(tag.as_str()))
            };
            if tag.is_some() && parts[0].as_atom().is_some() && !is_tag(0) {
                return Ok(Fit::Never);
            }
            let takes = |position| {
                position == *at
                    || is_tag(position)
                    || matches!(parts[position].head(), Head::Bind | Head::Wildcard)
            };
            fit_part(*at, inner)?.min(if (0..*size).all(takes) { Fit::Surely } else { Fit::Perhaps })
        }
        (Head::Tuple | Head::Values | Head::MapPattern | Head::Map, Shape::Part(_) | Shape::Anywhere) => {
            let inner = if let Shape::Part(inner) = shape { inner } else { shape };
            subpatterns(pattern).try_for_each(|at| fit_part(at, inner).map(drop))?;
            Fit::Perhaps
        }
        (Head::Cons, Shape::Element(inner)) => {
            fit_part(0, inner).and(fit_part(1, shape)).map(|_| Fit::Perhaps)?
        }
        _ => Fit::Never,
    })
}

/// Finds where a pattern takes the reason of a crash from the runtime, which has put a trace in it: in an
/// exit signal, or by the very form of `{Reason, [Frame | _]}`.
pub fn fit_signals(pattern: &Term, bound: &mut [Shapes]) -> Result<(), LooksInside> {
    let is_frame = |part: &Term| *part.head() == Head::Tuple && part.children().len() == 4;
    let reason_at = match (pattern.head(), pattern.children()) {
        (Head::Tuple, [_, frames])
            if let (Head::Cons, [top, _]) = frames.view()
                && is_frame(top) =>
        {
            return Err(LooksInside);
        }
        (Head::Tuple, parts @ [tag, ..]) => match (tag.as_atom(), parts.len()) {
            (Some("EXIT"), size @ (2 | 3)) | (Some("DOWN"), size @ 5) => Some(size - 1),
            _ => None,
        },
        _ => None,
    };
    subpatterns(pattern).try_for_each(|at| {
        let (part, bound) = (&pattern.children()[at], names_from(pattern, at, bound));
        if reason_at == Some(at) {
            fit(part, &Shape::Field { size: 2, tag: None, at: 1, inner: Box::new(Shape::Trace) }, bound)?;
        }
        deep(|| fit_signals(part, bound))
    })
}

/// The positions of the parts that are patterns themselves, which the keys of a map are not.
fn subpatterns(pattern: &Term) -> impl Iterator<Item = usize> + use<> {
    let (first, stride) =
        if matches!(pattern.head(), Head::MapPattern | Head::Map) { (1, 2) } else { (0, 1) };
    (first..pattern.children().len()).step_by(stride)
}

/// Of the pattern's names, those from the first that its part at `position` binds.
fn names_from<'a>(pattern: &Term, position: usize, bound: &'a mut [Shapes]) -> &'a mut [Shapes] {
    let earlier = subpatterns(pattern).take_while(|&at| at < position);
    let earlier: usize = earlier.map(|at| names_bound_by(&pattern.children()[at])).sum();
    bound.get_mut(earlier + usize::from(*pattern.head() == Head::Alias)..).unwrap_or_default()
}
