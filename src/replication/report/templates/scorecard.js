{
  const form = document.getElementById("scorecard-filters");
  // So that "frolich" finds Frölich, and "within_noise" finds "within noise".
  const plain = text => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replace(/ł/g, "l").replace(/_/g, " ");
  const lines = [...document.querySelectorAll("#scorecard tbody tr")].map(row => ({ row, text: plain(row.textContent) }));

  const filter = () => {
    const words = plain(form.words.value).split(/\s+/);
    const chosen = (row, name) => ["", row.dataset[name]].includes(form[name].value);
    let shown = 0;
    for (const { row, text } of lines) {
      row.hidden = !(chosen(row, "paper") && chosen(row, "verdict") && words.every(word => text.includes(word)));
      if (!row.hidden) shown += 1;
    }
    document.getElementById("scorecard-count").textContent = shown
      ? `Showing ${shown.toLocaleString("en")} of ${lines.length.toLocaleString("en")} lines.`
      : "No line matches. Try fewer words, or clear the filters.";
    document.querySelector("#scorecard .window").scrollTop = 0;
  };

  form.addEventListener("input", filter);
  form.addEventListener("submit", event => event.preventDefault());
  // The fields are cleared only after this event.
  form.addEventListener("reset", () => setTimeout(filter));
  for (const link of document.querySelectorAll("a[data-verdict]")) {
    link.addEventListener("click", () => {
      form.words.value = "";
      form.paper.value = link.dataset.paper;
      form.verdict.value = link.dataset.verdict;
      filter();
    });
  }
  // By then the browser has restored what the fields held before a reload.
  addEventListener("pageshow", filter);
}
