// Takes a token from the link, from an earlier visit or from the form, and opens the console.

const form = document.querySelector("form");
const problem = form.querySelector(".problem");
document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "";

async function signIn(token) {
  try {
    const headers = { Authorization: `Bearer ${encodeURIComponent(token.trim())}` };
    const response = await fetch("api/session", { method: "POST", headers });
    if (response.ok) {
      localStorage.setItem("token", token.trim());
      location.reload();
      return;
    }
    localStorage.removeItem("token");
    problem.textContent = response.status === 401
      ? "That token is wrong, revoked or expired."
      : (await response.json()).message;
  } catch {
    problem.textContent = "The server does not answer.";
  }
}

function signInUnasked() {
  const linked = location.hash.match(/^#token=(.*)/)?.[1];
  const token = linked ?? localStorage.getItem("token");
  if (linked) history.replaceState(null, "", location.pathname);
  if (token) signIn(token);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  signIn(form.token.value);
});
addEventListener("hashchange", signInUnasked);
signInUnasked();
