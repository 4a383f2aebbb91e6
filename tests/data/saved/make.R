# Writes the SYNTHETIC files in this folder, which Python cannot write. Run it here, with the package haven.
i <- 1:6
start <- as.Date("2021-03-05") + 11 * i
plain <- data.frame(
  start = start, end = start + 10 * i, stamp = as.POSIXct(start, tz = "UTC") + 36 * 3600 * i,
  dose = c(1.5, NA, 3, 4, 5, 6), site = c("Zürich", "Bern", NA, "Bern", "Bern", "Bern")
)
suppressWarnings(haven::write_sas(plain, "synthetic.sas7bdat"))
rich <- tibble::tibble(
  plain,
  span = as.difftime(i, units = "weeks"), count = c(1L, NA, 3:6), died = i > 2,
  arm = factor(c("placebo", "active")[1 + i %% 2], c("placebo", "active")),
  sex = haven::labelled(1 + i %% 2, c(male = 1, female = 2)), notes = as.list(i)
)
saveRDS(rich, "synthetic.rds")
save(rich, i, file = "synthetic.RData", compress = "xz")
