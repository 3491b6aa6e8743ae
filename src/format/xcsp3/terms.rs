//! Parses the text of a constraint: lists, compact forms, tuples, parameters and expressions.

use super::element::Element;
use super::formula::{Comparison, Formula, Node, Operator, Term};
use crate::error::{Result, fail};
use crate::format::declared::{self, Declaration, Declared};
use crate::format::input::{Quoted, is_blank, unexpected};
use crate::format::limits::MAX_NESTING;
use crate::format::number;
use crate::format::rows::STAR;
use crate::limits;
use crate::memory::{self, Grow};

/// What a template takes: `%0` up to one below `numbered`, and perhaps `%...` for all the rest.
#[derive(Clone, Copy, Default)]
pub(super) struct Parameters {
    pub numbered: usize,
    pub takes_rest: bool,
}

impl Parameters {
    pub fn of(template: &Element) -> Self {
        let mut parameters = Self::default();
        for element in template.children.iter().chain([template]) {
            for after in element.text.split(|&byte| byte == b'%').skip(1) {
                let digits = after
                    .iter()
                    .take_while(|byte| byte.is_ascii_digit())
                    .count();
                let number = number::integer(&after[..digits]).map_or(0, |number| number + 1);
                parameters.numbered = parameters
                    .numbered
                    .max(number.min(u32::MAX.into()) as usize);
                parameters.takes_rest |= after.starts_with(b"...");
            }
        }
        parameters
    }
}

/// An operator and its right side, such as `(le,10)`.
pub(super) type Condition = (Comparison, Term);

/// The names of the functions and comparisons.
const OPERATORS: &str = "neg abs add sub mul div mod sqr pow min max dist lt le ge gt ne eq \
    set in notin not and or xor iff imp if";

/// A bracket that is open.
#[derive(Clone, Copy)]
struct Bracket<'a> {
    /// Empty for a tuple or a set.
    function: &'a [u8],
    closer: u8,
    /// Where its items start among the terms.
    start: usize,
}

pub(super) struct Terms<'a> {
    pub formula: &'a mut Formula,
    pub declared: &'a Declared,
    arguments: Vec<Term>,
    parameters: Parameters,
    /// The cells and arguments gone through.
    pub steps: usize,
    /// Whether an `ne` has had more than two operands, on whose meaning solvers differ.
    pub has_wide_ne: bool,
}

impl<'a> Terms<'a> {
    pub fn new(formula: &'a mut Formula, declared: &'a Declared) -> Self {
        formula.clear();
        Self {
            formula,
            declared,
            arguments: Vec::new(),
            parameters: Parameters::default(),
            steps: 0,
            has_wide_ne: false,
        }
    }

    /// Gives the parameters their meaning.
    pub fn bind(&mut self, parameters: Parameters, arguments: Vec<Term>) -> Result<()> {
        let (given, wanted) = (arguments.len(), parameters.numbered);
        if given < wanted || (given > wanted && !parameters.takes_rest) {
            return fail!(Parse, "it takes {wanted} arguments, but is given {given}");
        }
        (self.parameters, self.arguments) = (parameters, arguments);
        Ok(())
    }

    /// The terms of a text. A range is one term.
    pub fn parse(&mut self, mut text: &[u8]) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        while !skip_blanks(&mut text).is_empty() {
            self.item(&mut text, &mut terms)?;
        }
        Ok(terms)
    }

    /// The terms of an element, with each integer of a range.
    pub fn list(&mut self, element: &Element) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        for term in self.parse(&element.text)? {
            let Some(&[first, last]) = self.formula.applied(term, Operator::Range) else {
                terms.try_push(term)?;
                continue;
            };
            for integer in self.integer(first)?..=self.integer(last)? {
                terms.try_push(self.formula.constant(integer)?)?;
            }
        }
        Ok(terms)
    }

    /// The list in a child that must be there.
    pub fn child(&mut self, parent: &Element, name: &str) -> Result<Vec<Term>> {
        self.list(parent.required(name)?)
    }

    /// The list in a child, if it is there, which must have `length` terms.
    pub fn beside(
        &mut self,
        parent: &Element,
        name: &str,
        length: usize,
    ) -> Result<Option<Vec<Term>>> {
        parent
            .optional(name)?
            .map(|_| self.exactly(parent, name, length))
            .transpose()
    }

    /// The list in a child that must be there, with `length` terms.
    pub fn exactly(&mut self, parent: &Element, name: &str, length: usize) -> Result<Vec<Term>> {
        let terms = self.child(parent, name)?;
        if terms.len() != length {
            return fail!(
                Parse,
                "<{name}> has {} terms, where {length} are needed",
                terms.len()
            );
        }
        Ok(terms)
    }

    /// The terms of `<except>`, which may be absent.
    pub fn exceptions(&mut self, parent: &Element) -> Result<Vec<Term>> {
        match parent.optional("except")? {
            Some(element) => self.parse(&element.text),
            None => Ok(Vec::new()),
        }
    }

    /// The lists of all children of this name, which must have one length.
    pub fn lists(&mut self, parent: &Element) -> Result<Vec<Vec<Term>>> {
        let mut total = 0;
        let lists = memory::try_collect(parent.all("list").map(|list| {
            let list = self.list(list)?;
            total += list.len();
            self.formula.check_room(total).map(|()| list)
        }))?;
        check_rectangle(lists)
    }

    /// The rows of `(a,b)(c,d)` or of `x[][]`.
    pub fn matrix(&mut self, element: &Element) -> Result<Vec<Vec<Term>>> {
        let terms = self.parse(&element.text)?;
        if element.words().count() == 1
            && let Some((_, slice)) = self.declared.resolve(element.text.trim_ascii())?
        {
            return match slice.shape[..] {
                [rows, width] if rows * width == terms.len() => {
                    memory::try_collect(terms.chunks(width).map(memory::copied))
                }
                _ => fail!(
                    Parse,
                    "{} is not a matrix",
                    Quoted(element.text.trim_ascii())
                ),
            };
        }
        self.tuples(&terms)
    }

    /// The cells of each term. One that is not a tuple counts as a tuple of one.
    pub fn tuples(&self, terms: &[Term]) -> Result<Vec<Vec<Term>>> {
        let mut total = 0;
        check_rectangle(memory::try_collect(terms.iter().map(|term| {
            let cells = self.formula.applied(*term, Operator::Tuple);
            let cells = cells.unwrap_or(std::slice::from_ref(term));
            total += cells.len();
            self.formula.check_room(total)?;
            memory::copied(cells)
        }))?)
    }

    pub fn condition(&mut self, element: &Element) -> Result<Condition> {
        let mut parts = element.text.split(|byte| b"(,".contains(byte));
        self.refuse_keyword(parts.nth(1).unwrap_or_default().trim_ascii())?;
        if let [tuple] = self.parse(&element.text)?[..]
            && let Some(&[operator, operand]) = self.formula.applied(tuple, Operator::Tuple)
            && let Node::Comparison(comparison) = self.formula.node(operator)
        {
            return Ok((comparison, operand));
        }
        let text = Quoted(element.text.trim_ascii());
        fail!(Parse, "{text} is not a condition such as `(le,10)`")
    }

    pub fn integer(&self, term: Term) -> Result<i64> {
        match self.formula.node(term) {
            Node::Constant(integer) => Ok(integer),
            _ => fail!(Parse, "something else stands where an integer belongs"),
        }
    }

    pub fn variable(&self, term: Term) -> Option<Declaration> {
        match self.formula.node(term) {
            Node::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn variables(&self, terms: &[Term]) -> Result<Vec<Declaration>> {
        memory::try_collect(terms.iter().map(|&term| match self.variable(term) {
            Some(variable) => Ok(variable),
            None => fail!(Parse, "something else stands where a variable belongs"),
        }))
    }

    /// Parses a word, a call or a bracketed sequence, with a stack of its own for the open brackets.
    fn item<'t>(&mut self, text: &mut &'t [u8], terms: &mut Vec<Term>) -> Result<()> {
        let mut open: Vec<Bracket<'t>> = Vec::new();
        loop {
            limits::check(open.len() + 1, MAX_NESTING, "the nesting depth")?;
            let ends_word = |&byte: &u8| is_blank(byte) || b"(){},".contains(&byte);
            let word;
            (word, *text) = text.split_at(text.iter().position(ends_word).unwrap_or(text.len()));
            let closer = match (word, skip_blanks(text).first()) {
                ([], Some(b'{')) => Some(b'}'),
                ([], Some(b'(')) => Some(b')'),
                ([], None) => return fail!(Parse, "the text ends within parentheses"),
                ([], Some(_)) => return Err(unexpected(&text[..1], "a term")),
                (_, Some(b'(')) if self.is_function(word)? => Some(b')'),
                _ => None,
            };
            if let Some(closer) = closer {
                open.try_push(Bracket {
                    function: word,
                    closer,
                    start: terms.len(),
                })?;
                *text = &text[1..];
                if skip_blanks(text).first() != Some(&closer) {
                    continue;
                }
            } else {
                self.word(word, terms)?;
            }
            // An item has ended. So may the brackets around it, until a comma asks for another.
            loop {
                let Some(&bracket) = open.last() else {
                    return Ok(());
                };
                match skip_blanks(text) {
                    [b',', rest @ ..] => break *text = rest.trim_ascii_start(),
                    [byte, rest @ ..] if *byte == bracket.closer => *text = rest,
                    [] => return fail!(Parse, "the text ends within parentheses"),
                    rest => return Err(unexpected(rest.trim_ascii(), "`,` or a closing bracket")),
                }
                open.pop();
                self.close(bracket, terms)?;
            }
        }
    }

    /// Puts one term in place of the items of a bracket.
    fn close(&mut self, bracket: Bracket<'_>, terms: &mut Vec<Term>) -> Result<()> {
        let items = &terms[bracket.start..];
        self.has_wide_ne |= bracket.function == b"ne" && items.len() > 2;
        let term = match (bracket.function, bracket.closer) {
            ([], b'}') => self.formula.apply(Operator::Set, items)?,
            ([], _) => self.formula.apply(Operator::Tuple, items)?,
            (function, _) => call(self.formula, function, items)?,
        };
        terms.truncate(bracket.start);
        terms.try_push(term)
    }

    /// Whether a word before a `(` names a function, and not a variable that a tuple follows.
    fn is_function(&self, word: &[u8]) -> Result<bool> {
        self.refuse_keyword(word)?;
        Ok(word[0].is_ascii_alphabetic() && self.declared.resolve(word)?.is_none())
    }

    /// Refuses a word that stands where an operator does, if the file has made it an id too.
    fn refuse_keyword(&self, word: &[u8]) -> Result<()> {
        if self.declared.directory.get(word).is_some()
            && (OPERATORS.split(' ')).any(|operator| operator.as_bytes() == word)
        {
            return fail!(
                Parse,
                "the id {} is a keyword of XCSP3, which is used here as an operator; \
                 give the variable or array another id",
                Quoted(word)
            );
        }
        Ok(())
    }

    fn word(&mut self, word: &[u8], terms: &mut Vec<Term>) -> Result<()> {
        if let [b'%', number @ ..] = word {
            let place = number::integer(number).and_then(|place| usize::try_from(place).ok());
            let arguments = match place {
                Some(place) => self.arguments.get(place..=place),
                None if number == b"..." && self.parameters.takes_rest => {
                    self.arguments.get(self.parameters.numbered..)
                }
                None => None,
            };
            let Some(arguments) = arguments else {
                return fail!(Parse, "there is no argument for {}", Quoted(word));
            };
            self.formula.check_room(terms.len() + arguments.len())?;
            self.steps += arguments.len();
            return terms.try_extend(arguments);
        }
        if let Some((array, slice)) = self.declared.resolve(word)? {
            self.formula.check_room(slice.len())?;
            self.steps += slice.len();
            for cell in slice.places().map(|place| array.cells[place]) {
                match cell {
                    Some(variable) => {
                        terms.try_push(self.formula.push(Node::Variable(variable))?)?
                    }
                    None if slice.shape.is_empty() => {
                        return fail!(Parse, "{} has no domain", Quoted(word));
                    }
                    None => {}
                }
            }
            return Ok(());
        }
        let (word, count) = declared::repeated(word);
        let node = match (self.declared.symbols.get(word), Comparison::named(word)) {
            (Some(symbol), _) => Node::Constant(symbol as i64),
            (_, Some(comparison)) => Node::Comparison(comparison),
            _ if matches!(word, b"true" | b"false") => Node::Constant((word == b"true").into()),
            _ if !matches!(word[0], b'0'..=b'9' | b'+' | b'-' | b'*') => {
                return fail!(Parse, "there is no variable named {}", Quoted(word));
            }
            _ if word.contains(&b'.') => {
                let (first, last) = declared::range(word)?;
                let range = self
                    .formula
                    .over(Operator::Range, [first, last], Formula::constant)?;
                return terms.try_push(range);
            }
            _ => match self.declared.value(word)? {
                STAR => Node::Star,
                integer => Node::Constant(integer),
            },
        };
        self.formula.check_room(count)?;
        (0..count).try_for_each(|_| terms.try_push(self.formula.push(node)?))
    }
}

fn skip_blanks<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    *text = &text[text.iter().take_while(|&&byte| is_blank(byte)).count()..];
    text
}

fn check_rectangle(rows: Vec<Vec<Term>>) -> Result<Vec<Vec<Term>>> {
    match rows.iter().all(|row| row.len() == rows[0].len()) {
        true => Ok(rows),
        false => fail!(Parse, "its lists or tuples differ in length"),
    }
}

/// A function of the expression language, in terms of fewer operators.
fn call(formula: &mut Formula, name: &[u8], operands: &[Term]) -> Result<Term> {
    use Operator::*;
    let operator = match (name, operands) {
        (b"neg", [_]) => Neg,
        (b"abs", [_]) => Abs,
        (b"not", [_]) => Not,
        (b"sub", [_, _]) => Sub,
        (b"div", [_, _]) => Div,
        (b"mod", [_, _]) => Mod,
        (b"pow", [_, _]) => Pow,
        (b"if", [_, _, _]) => If,
        (b"add", [_, ..]) => Add,
        (b"mul", [_, ..]) => Mul,
        (b"min", [_, ..]) => Min,
        (b"max", [_, ..]) => Max,
        (b"and", [_, ..]) => And,
        (b"or", [_, ..]) => Or,
        (b"xor", [_, ..]) => Xor,
        (b"set", _) => Set,
        (b"sqr", &[base]) => return formula.apply(Mul, &[base, base]),
        (b"imp", &[premise, conclusion]) => return formula.implies(premise, conclusion),
        (b"dist", [_, _]) => {
            let difference = formula.apply(Sub, operands)?;
            return formula.apply(Abs, &[difference]);
        }
        (b"eq", [_, _, ..]) => {
            return formula.over(And, operands.windows(2), |formula, pair| {
                formula.apply(Eq, pair)
            });
        }
        // pycsp3 writes the denial of such an `eq` in this way.
        (b"ne", [_, _, _, ..]) => {
            let ends = [formula.apply(Min, operands)?, formula.apply(Max, operands)?];
            return formula.apply(Ne, &ends);
        }
        (b"iff", [_, _, ..]) => {
            return formula.over(And, operands.windows(2), |formula, pair| {
                let differ = formula.apply(Xor, pair)?;
                formula.apply(Not, &[differ])
            });
        }
        _ => {
            return match (Comparison::named(name), operands) {
                (Some(comparison), &[left, right]) => formula.compare(left, comparison, right),
                _ => fail!(
                    Unsupported,
                    "no operator {} with {} operands is read",
                    Quoted(name),
                    operands.len()
                ),
            };
        }
    };
    formula.apply(operator, operands)
}
