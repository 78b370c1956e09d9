//! A report as one web page, with its plots inline. It has no script, and loads nothing.

use quick_xml::escape::escape;

use super::{ExportError, figure};
use crate::parallel;
use crate::report::{Block, Content, Line, Page, Panel, Report, Table, Tone};
use crate::text::safe;

/// A longer list is folded until the reader opens it.
const OPEN_ROWS: usize = 12;
/// Whatever a mission's text may hold, a browser is to run and to fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub(crate) fn web_page(report: &Report) -> Result<String, ExportError> {
    let (mut pages, background) =
        rayon::join(|| report.pages(Report::MOST_ROWS), || report.background());
    // The page's own heading says what the first panel's title does.
    pages[0].panels[0].title.clear();
    pages.push(background);
    let link = |Page { name, .. }: &Page| format!("<a href=\"#{name}\">{name}</a>");
    let sections = parallel::map(&pages, section).into_iter().collect::<Result<String, _>>()?;
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <header>\n<h1>{title}</h1>\n<p>The flight of {subject}, reported by apolune {version}</p>\n\
         <nav>{links}</nav>\n</header>\n{sections}</body>\n</html>\n",
        title = text(&report.title()),
        style = include_str!("report.css"),
        subject = text(&report.subject.to_string()),
        version = env!("CARGO_PKG_VERSION"),
        links = Vec::from_iter(pages.iter().map(link)).join(" "),
    ))
}

fn section(Page { name, panels, .. }: &Page) -> Result<String, ExportError> {
    let panels =
        parallel::map(panels, |it| panel(it, name)).into_iter().collect::<Result<String, _>>()?;
    Ok(format!("<section id=\"{name}\">\n<h2>{name}</h2>\n{panels}</section>\n"))
}

fn panel(panel: &Panel, page: &str) -> Result<String, ExportError> {
    let title = text(&panel.title);
    Ok(match &panel.content {
        Content::Text(blocks) => {
            let has_own = !title.is_empty() && title != page;
            let heading = if has_own { format!("<h3>{title}</h3>\n") } else { String::new() };
            format!("<div>\n{heading}{}</div>\n", String::from_iter(blocks.iter().map(block)))
        }
        Content::Table(list) => {
            let open = if list.len() <= OPEN_ROWS { " open" } else { "" };
            format!(
                "<details{open}>\n<summary>{title} ({})</summary>\n{}</details>\n",
                list.len(),
                table(list)
            )
        }
        Content::Chart(_) | Content::Map(_) => {
            format!(
                "<figure role=\"img\" aria-label=\"{title}\">\n{}</figure>\n",
                figure::inline(panel)?
            )
        }
    })
}

fn block(block: &Block) -> String {
    match block {
        Block::Prose(words) | Block::Verbatim(words) => format!("<p>{}</p>\n", line(words)),
        Block::Fields(fields) => {
            let field = |(name, value): &(String, Line)| {
                format!("<dt>{}</dt><dd>{}</dd>\n", text(name), line(value))
            };
            format!("<dl>\n{}</dl>\n", String::from_iter(fields.iter().map(field)))
        }
        Block::Table(rows) | Block::Abreast(rows) => table(rows),
        Block::Gap => String::new(),
    }
}

/// End tags are left out where HTML allows, as they would be half of a long list's bytes.
fn table(table: &Table) -> String {
    let row = |(index, cells): (usize, &Vec<(&Line, bool)>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cell = |&(words, is_number): &(&Line, bool)| {
            format!("<{tag}{}>{}", if is_number { " class=n" } else { "" }, line(words))
        };
        format!("<tr>{}\n", String::from_iter(cells.iter().map(cell)))
    };
    format!("<table>\n{}</table>\n", String::from_iter(table.cells().iter().enumerate().map(row)))
}

fn line(line: &Line) -> String {
    let spans = line.spans().iter().map(|span| match (span.tone, text(&span.text)) {
        (Tone::Strong, words) => format!("<b>{words}</b>"),
        (Tone::Warning | Tone::Bad, words) => format!("<mark>{words}</mark>"),
        (_, words) => words,
    });
    spans.collect()
}

/// Text that stays text, in an element or in a quoted attribute.
fn text(words: &str) -> String {
    escape(safe(words)).into_owned()
}
