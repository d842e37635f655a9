//! A Markdown table.

/// Nothing is printed unless there is a row, since a filter may leave none.
pub struct Table {
    title: &'static str,
    columns: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(title: &'static str, columns: impl IntoIterator<Item = &'static str>) -> Self {
        Self { title, columns: Vec::from_iter(columns), rows: Vec::new() }
    }

    /// Cells that are left over at the end get a dash.
    pub fn row(&mut self, name: impl ToString, cells: impl IntoIterator<Item = String>) {
        let mut row = Vec::from_iter([name.to_string()].into_iter().chain(cells));
        row.resize(self.columns.len(), "-".into());
        self.rows.push(row);
    }

    pub fn print(self) {
        if self.rows.is_empty() {
            return;
        }
        println!("\n{}\n\n| {} |", self.title, self.columns.join(" | "));
        println!("|---|{}", "--:|".repeat(self.columns.len() - 1));
        for row in self.rows {
            println!("| {} |", row.join(" | "));
        }
    }
}
