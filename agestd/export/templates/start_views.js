// Starts the live views of a saved file. It follows the script that defines `Host`, in one module.

const views = JSON.parse(document.getElementById("views").textContent);
document.querySelectorAll(".slot").forEach((slot, index) => {
  // biome-ignore lint/correctness/noUndeclaredVariables: live.html defines Host and vegaEmbed
  const host = new Host(slot, Promise.resolve(vegaEmbed));
  host.tell = () => {}; // there is no Python to tell of a move
  host.receive(views[index]);
});
