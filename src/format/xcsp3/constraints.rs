//! Reads `<constraints>`: blocks, groups, slides, and the constraints in them.

use super::element::{self, Element, check_attributes};
use super::formula::{Formula, Node, Term, USE_A_HOST};
use super::globals;
use super::model::{self, Id, Model, Origin, Source};
use super::tabulate::EXTRACTION_STEPS;
use super::terms::{Parameters, Terms};
use crate::error::{Result, fail};
use crate::format::declared::Declaration;
use crate::format::input::{Quoted, Scanner};
use crate::format::markup::{Markup, Tag};
use crate::memory::{self, Grow};

pub(super) fn read(markup: &mut Markup<'_, '_>, model: &mut Model) -> Result<()> {
    let mut reader = Reader {
        model,
        formula: Formula::default(),
    };
    // The id that holds in each open block.
    let mut blocks: Vec<Id> = Vec::new();
    loop {
        let Some(tag) = markup.child()? else {
            match blocks.pop() {
                Some(_) => continue,
                None => return Ok(()),
            }
        };
        let around = blocks.last().copied().flatten();
        if matches!(tag.name(), "block" | "group") {
            check_attributes(&tag, &[])?;
        }
        match tag.name() {
            "block" => blocks.try_push(reader.model.note_id(&tag, around)?)?,
            "group" => reader.group(markup, &tag, around)?,
            "slide" => reader.slide(markup, &tag, around)?,
            _ => {
                let template = reader.template(markup, tag, around)?;
                let (line, none) = (template.element.line, Arguments::Text(b""));
                reader.post(&template, none, line, markup.scanner())?;
            }
        }
    }
}

/// A constraint, which in a group or slide has parameters.
struct Template {
    element: Element,
    parameters: Parameters,
    name: &'static str,
    id: Id,
    /// None for `<extension>`.
    kind: Option<&'static globals::Kind>,
}

#[derive(Clone, Copy)]
enum Arguments<'a> {
    Text(&'a [u8]),
    Variables(&'a [Declaration]),
}

/// One `<list>` of a slide.
struct Track {
    variables: Vec<Declaration>,
    offset: usize,
    collect: Option<usize>,
}

struct Reader<'a> {
    model: &'a mut Model,
    /// The terms of the constraint at hand.
    formula: Formula,
}

impl Reader<'_> {
    fn template(&mut self, markup: &mut Markup<'_, '_>, tag: Tag, around: Id) -> Result<Template> {
        let kind = globals::kind(tag.name());
        let (name, parts) = match kind {
            Some(&(name, parts, _)) => (name, parts),
            None if tag.name() == "extension" => {
                ("extension", &["list", "supports", "conflicts"][..])
            }
            None => {
                let name = Quoted(tag.name());
                return fail!(
                    Unsupported,
                    "the constraint {name} is not read; list its tuples instead, or {USE_A_HOST}"
                );
            }
        };
        let origin = Origin {
            name,
            line: markup.scanner().line(),
            id: self.model.note_id(&tag, around)?,
        };
        // An attribute that is not read may be why the content would not parse.
        let checked = refuse_hybrid(&tag).and_then(|()| check_attributes(&tag, parts));
        checked.map_err(|error| origin.blame(&error, markup.scanner()))?;
        let element = Element::read(markup, tag, self.model)?;
        let checked = element.check_parts(parts);
        checked.map_err(|error| origin.blame(&error, markup.scanner()))?;
        Ok(Template {
            parameters: Parameters::of(&element),
            element,
            name,
            id: origin.id,
            kind,
        })
    }

    fn group(&mut self, markup: &mut Markup<'_, '_>, group: &Tag, around: Id) -> Result<()> {
        let id = self.model.note_id(group, around)?;
        let Some(tag) = markup.child()?.filter(|tag| tag.name() != "args") else {
            return fail!(Parse, "a group opens with a constraint");
        };
        let template = self.template(markup, tag, id)?;
        while let Some(tag) = markup.child()? {
            if tag.name() != "args" {
                return Err(markup.misplaced(&tag, "among the <args> of a group"));
            }
            check_attributes(&tag, &[])?;
            let Element { text, line, .. } = Element::read_leaf(markup, tag)?;
            self.post(&template, Arguments::Text(&text), line, markup.scanner())?;
        }
        Ok(())
    }

    fn slide(&mut self, markup: &mut Markup<'_, '_>, slide: &Tag, around: Id) -> Result<()> {
        let id = self.model.note_id(slide, around)?;
        check_attributes(slide, &["@circular"])?;
        let (line, is_circular) = (
            markup.scanner().line(),
            element::flag(slide, "circular", false)?,
        );
        let mut tracks = Vec::new();
        let template = loop {
            match markup.child()? {
                Some(tag) if tag.name() == "list" => tracks.try_push(self.track(markup, tag)?)?,
                Some(tag) if !tracks.is_empty() => break self.template(markup, tag, id)?,
                _ => {
                    return fail!(
                        Parse,
                        "a slide holds one list or more, and then a constraint"
                    );
                }
            }
        };
        if let Some(tag) = markup.child()? {
            return Err(markup.misplaced(&tag, "after the constraint of a slide"));
        }
        let origin = Origin {
            name: "slide",
            line,
            id,
        };
        let scanner = markup.scanner();
        let (windows, widths) = windows(&tracks, template.parameters, is_circular)
            .map_err(|error| origin.blame(&error, scanner))?;
        let arity = widths.iter().copied().fold(0, usize::saturating_add);
        // Too many windows are refused at once, before any takes memory.
        let room = model::check_room(windows, arity, scanner);
        room.map_err(|error| origin.blame(&error, scanner))?;
        let mut arguments = memory::with_capacity(arity)?;
        for window in 0..windows {
            arguments.clear();
            for (track, &width) in tracks.iter().zip(&widths) {
                let places = (window * track.offset..).take(width);
                arguments
                    .extend(places.map(|place| track.variables[place % track.variables.len()]));
            }
            self.post(
                &template,
                Arguments::Variables(&arguments),
                template.element.line,
                scanner,
            )?;
        }
        Ok(())
    }

    fn track(&mut self, markup: &mut Markup<'_, '_>, tag: Tag) -> Result<Track> {
        check_attributes(&tag, &["@offset", "@collect"])?;
        let positive = |key| match element::integer(&tag, key)? {
            Some(integer @ ..=0) => fail!(Parse, "{key} is {integer}, where at least 1 is needed"),
            integer => Ok(integer.map(|integer| integer as usize)),
        };
        let (offset, collect) = (positive("offset")?.unwrap_or(1), positive("collect")?);
        let list = Element::read_leaf(markup, tag)?;
        let mut terms = Terms::new(&mut self.formula, &self.model.declared);
        let list = terms.list(&list)?;
        let variables = terms.variables(&list)?;
        self.model
            .effort
            .spend(EXTRACTION_STEPS * terms.steps, markup.scanner())?;
        markup.scanner().unfold(
            variables.len(),
            size_of::<Declaration>(),
            "the list of a slide",
        )?;
        Ok(Track {
            variables,
            offset,
            collect,
        })
    }

    fn post(
        &mut self,
        template: &Template,
        arguments: Arguments<'_>,
        line: u64,
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        let origin = Origin {
            name: template.name,
            line,
            id: template.id,
        };
        let posted = self.instantiate(template, arguments, origin, scanner);
        posted.map_err(|error| origin.blame(&error, scanner))
    }

    fn instantiate(
        &mut self,
        template: &Template,
        arguments: Arguments<'_>,
        origin: Origin,
        scanner: &mut Scanner<'_>,
    ) -> Result<()> {
        let mut terms = Terms::new(&mut self.formula, &self.model.declared);
        let bound = match arguments {
            Arguments::Text(text) => terms.parse(text)?,
            Arguments::Variables(variables) => {
                let nodes = variables.iter().map(|&variable| Node::Variable(variable));
                memory::try_collect(nodes.map(|node| terms.formula.push(node)))?
            }
        };
        terms.bind(template.parameters, bound)?;
        let meaning = meaning(template, &mut terms)?;
        let steps = template.element.size() + terms.steps + terms.formula.size();
        if terms.has_wide_ne {
            self.model.first_wide_ne.get_or_insert(origin.line);
        }
        self.model.effort.spend(EXTRACTION_STEPS * steps, scanner)?;
        match meaning {
            Meaning::Formula(root) => {
                self.model
                    .post_constraint(&self.formula, root, origin, scanner)
            }
            Meaning::Table(source, scope) => {
                model::reserve(1, scope.len(), scanner)?;
                self.model.post(source, scope, origin)
            }
            Meaning::DistinctLists(lists) => {
                let pairs = lists.len() * (lists.len() - 1) / 2;
                model::reserve(pairs, 2 * lists[0].len(), scanner)?;
                for (place, first) in lists.iter().enumerate() {
                    for second in &lists[place + 1..] {
                        let scope = memory::collect(first.iter().chain(second).copied())?;
                        self.model.post(Source::Differ, scope, origin)?;
                    }
                }
                Ok(())
            }
        }
    }
}

/// The cells of a hybrid table, once called smart, are conditions such as `≥5`.
fn refuse_hybrid(tag: &Tag) -> Result<()> {
    let kind = tag.optional("type")?.filter(|_| tag.name() == "extension");
    match kind.as_deref().map(str::trim) {
        Some(kind) if kind.starts_with("hybrid") || kind == "smart" => fail!(
            Unsupported,
            "a hybrid table (type {}) is not read; write its rows with values and `*` alone",
            Quoted(kind)
        ),
        _ => Ok(()),
    }
}

enum Meaning {
    Table(Source, Vec<Declaration>),
    DistinctLists(Vec<Vec<Declaration>>),
    Formula(Term),
}

fn meaning(template: &Template, terms: &mut Terms<'_>) -> Result<Meaning> {
    let element = &template.element;
    let Some(&(name, _, formula)) = template.kind else {
        let list = terms.child(element, "list")?;
        let mut sources = element
            .children
            .iter()
            .filter_map(|child| child.tuples.as_ref());
        let (Some(source), None) = (sources.next(), sources.next()) else {
            return fail!(Parse, "it needs either <supports> or <conflicts>");
        };
        let arity = match source {
            Source::Rows(rows) => rows.arity().unwrap_or(list.len()),
            _ => 1,
        };
        if arity != list.len() {
            return fail!(
                Parse,
                "its list has {} variables, but its tuples have {arity} values",
                list.len()
            );
        }
        return Ok(Meaning::Table(source.clone(), terms.variables(&list)?));
    };
    let lists = element.all("list").count();
    if name == "allDifferent" && lists > 1 && lists == element.children.len() {
        let lists = terms.lists(element)?;
        if lists
            .iter()
            .flatten()
            .all(|&term| terms.variable(term).is_some())
        {
            let lists = lists.iter().map(|list| terms.variables(list));
            return memory::try_collect(lists).map(Meaning::DistinctLists);
        }
    }
    formula(terms, element).map(Meaning::Formula)
}

/// How many windows a slide has, and how many variables each takes from each list.
fn windows(
    tracks: &[Track],
    parameters: Parameters,
    is_circular: bool,
) -> Result<(usize, Vec<usize>)> {
    // A lone list need not say how many it collects.
    let usual = if tracks.len() == 1 {
        parameters.numbered.max(1)
    } else {
        1
    };
    let widths = memory::collect(tracks.iter().map(|track| track.collect.unwrap_or(usual)))?;
    let counts = tracks
        .iter()
        .zip(&widths)
        .map(|(track, &width)| match track.variables.len() {
            length if is_circular => length.div_ceil(track.offset),
            length => length
                .checked_sub(width)
                .map_or(0, |spare| spare / track.offset + 1),
        });
    let (first, least) = (counts.clone().next(), counts.min());
    match first == least {
        true => Ok((first.unwrap_or(0), widths)),
        false => fail!(Parse, "a later list runs out before the first"),
    }
}
