# One table, of 45 events among 36,000 people, saved with various attributes. Run it in this folder.
table <- data.frame(
  region = rep(c("Zürich", "Genève"), each = 2), age = c("0-64", "65+"),
  deaths = c(10, 30, 5, 0), pop = c(20000, 4000, 10000, 2000)
)
with_column <- function(name, values) { table[[name]] <- values; table }
days <- table$pop * 365.25

saveRDS(with_column("pop", as.difftime(days / 7, units = "weeks")), "weeks.rds")
saveRDS(with_column("pop", structure(table$pop * 12, units = "Month", class = "labelled")), "months.rds")
saveRDS(with_column("pop", structure(table$pop / 1000, label = "Population in thousands")), "label.rds")
saveRDS(with_column("shape", I(list(1, 2, 3, 4))), "list_column.rds")
saveRDS(with_column("region", factor(iconv(table$region, "UTF-8", "latin1"))), "latin1.rds")
saveRDS(list(a = list(table)), "nested.rds")
haven::write_sav(with_column("pop", hms::hms(days = days)), "time.sav")

saveRDS(with_column("pop", structure(table$pop / 100, units = "centuries")), "ask_unit.rds")
saveRDS(with_column("pop", structure(table$pop / 100, multiplier = 100)), "ask_attribute.rds")
saveRDS(with_column("pop", structure(table$pop / 100, class = "hecto")), "ask_class.rds")
saveRDS(with_column("pop", scale(table$pop, center = FALSE, scale = 100)), "ask_scaled.rds")

coded <- haven::labelled_spss(c(10, 30, 5, -9), c("Not recorded" = -9), na_range = c(-99, -1))
saveRDS(with_column("deaths", coded), "missing_range.rds")
haven::write_sav(with_column("deaths", coded), "missing_range.sav")
tagged <- haven::labelled(c(10, 30, 5, haven::tagged_na("a")), c(Lost = haven::tagged_na("a")))
haven::write_dta(with_column("deaths", tagged), "missing_tagged.dta")
saveRDS(with_column("deaths", bit64::as.integer64(c(10, 30, 5, NA))), "missing_integer64.rds")

compiled <- compiler::cmpfun(function(x) { for (i in 1:3) x <- if (x > 1) x + i else function(y) y; x })
circular <- new.env()
circular$self <- circular
others <- list(as.raw(1:9), 1i, sum, quote(a + b), asNamespace("stats"), .BaseNamespaceEnv)
save(compiled, circular, others, table, file = "workspace.RData")
save(compiled, circular, others, table, file = "workspace_ascii.RData", ascii = TRUE, version = 2)

saveRDS(with_column("age", structure(c(0, 6, 0, 6), units = "moons")), "ask_age.rds")
