// Drives the web console as a person would, and checks each effect with the fanfold command.
// It runs in the folder of a server that test_web_console.py has started.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";

const [modules, executablePath, program, link] = process.argv.slice(2);
const { chromium } = createRequire(import.meta.url)(`${modules}/playwright-core`);
const PATIENCE = 60000;

const fanfold = (words, input) =>
  execFileSync(program, ["--spool", "spool", ...words.split(" ")], { input, encoding: "utf8", stdio: "pipe" }).trim();
const jobOf = (id) => JSON.parse(fanfold("status --json")).jobs.find((job) => job.id === id);
const listing = (pages) => Array.from({ length: pages }, (_, page) => `1PAGE-${page + 1}\n BODY\n`).join("");
const pdfsOf = (id) => readdirSync("out").filter((name) => name.includes(id) && /^[^.].*\.pdf$/.test(name));

async function until(condition) {
  for (const deadline = Date.now() + PATIENCE; !(await condition());) {
    assert(Date.now() < deadline, `waited in vain for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}

const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 1200, height: 720 }, locale: "en-US", reducedMotion: "reduce" });
const faults = [];
page.setDefaultTimeout(PATIENCE);
page.on("pageerror", (error) => faults.push(error.stack));
page.on("console", (message) => {
  if (message.type() === "error" && !message.text().includes("status of 4")) faults.push(message.text());
});
page.on("request", (request) => {
  if (/^https?:/.test(request.url()) && new URL(request.url()).origin !== new URL(link).origin) faults.push(request.url());
});

const press = (name, within = page) => within.getByRole("button", { name, exact: true }).click();
const see = (text, within = page) => within.getByText(text).first().waitFor();
const go = (name) => page.getByRole("link", { name }).first().click();
const printer = (name) => page.getByRole("region", { name });
const dialog = page.getByRole("dialog");

async function printers() {
  const long = fanfold("submit --jobname LEDGER -", listing(5000));
  const cheques = fanfold("submit --jobname CHEQUES --class B --forms CHEQ -", listing(2));
  await see(/Page [1-9]\d* of 5,000/, printer("PRT1"));
  await see(/[1-9] pages in the paper path/, printer("PRT1"));
  await see("Mount forms CHEQ", printer("PRT2"));
  await page.screenshot({ path: "printers.png" });
  await press("Mounted");
  await until(() => pdfsOf(cheques).length === 1);

  await press("Halt", printer("PRT1"));
  await see("Halted", printer("PRT1"));
  await printer("PRT1").getByLabel("Pages to move").fill("1000");
  await press("Forward", printer("PRT1"));
  await press("Go on");
  await see(/Page 1,\d\d\d of/, printer("PRT1"));
  const buttons = [["Back", "$B PRT1,1000"], ["Repeat", "$N PRT1"], ["Interrupt", "$I PRT1"], ["Restart", "$E PRT1"]];
  for (const [name, command] of buttons) {
    const selections = () => readFileSync("log", "utf8").split("$HASP150 LEDGER").length;
    const before = selections();
    const [response] = await Promise.all([page.waitForResponse(/api\/command/), press(name, printer("PRT1"))]);
    assert.deepEqual([response.request().postDataJSON(), response.status()], [{ command }, 200]);
    if (name === "Interrupt" || name === "Restart") await until(() => selections() > before);
    await until(() => JSON.parse(fanfold("status --json")).printers[0].page > 0);
  }
  await press("Cancel", printer("PRT1"));
  await press("Cancel output", dialog);
  await until(() => !jobOf(long));
  await press("Stop", printer("PRT1"));
  await see("Drained", printer("PRT1"));
}

async function queue() {
  await go("Queue");
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "invoices.txt"));
    return transfer;
  }, listing(3));
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await dialog.getByLabel("Then").selectOption("KEEP");
  await press("Print", dialog);
  const row = page.getByRole("row", { name: "INVOICES" });
  const [id] = (await row.innerText()).match(/JOB\d+/);
  await press(`Hold ${id}`);
  await see("Held", row);
  await press(`Reroute ${id}`);
  await dialog.getByLabel("Class").fill("B");
  await dialog.getByLabel("Forms").fill("CHEQ");
  await page.keyboard.press("Enter");
  await until(() => jobOf(id).groups[0].class === "B");
  await press(`Release ${id}`);
  await see("Kept", row);
  await press(`Reprint ${id}`);
  await until(() => pdfsOf(id).length === 2);

  const held = fanfold("submit --jobname LATER --class H --dest PRT2 --forms CHEQ -", listing(1));
  await press(`Release ${held}`);
  await see("no printer selects class H", page.getByRole("row", { name: "LATER" }));
  await page.locator("main").press("/");
  await page.keyboard.type("nonesuch");
  await see("No job matches");
  await page.getByRole("searchbox").fill("");
  await press(`Purge ${id}`);
  await press("Purge", dialog);
  await row.waitFor({ state: "detached" });
  assert.equal(jobOf(id), undefined);
}

async function text() {
  const markup = "<img src=x onerror=alert(1)><b>BOLD</b>";
  fanfold("submit --jobname MARKUP --class H -", `1${markup}\n${listing(250000)} THE NEEDLE\n`);
  await go("MARKUP");
  await see(markup);
  assert.equal(await page.locator(".reader img, .reader b").count(), 0);
  await page.getByLabel("Find").fill("the needle");
  await page.keyboard.press("Enter");
  await see("Line 500,002");
  await page.locator(".found mark").getByText("THE NEEDLE").waitFor();
  await page.getByLabel("Find").fill("page-123456");
  await page.keyboard.press("Shift+Enter");
  await page.locator(".found[data-number='246912']").getByText("PAGE-123456").waitFor();

  const writer = spawn(program, "--spool spool submit --jobname GROWS --class H -".split(" "), { stdio: ["pipe", "ignore", "ignore"] });
  writer.stdin.write(listing(100));
  await go("Queue");
  await go("GROWS");
  await see("PAGE-100");
  writer.stdin.end(`${" MORE\n".repeat(19800)}1THE LAST PAGE\n`);
  await see("THE LAST PAGE");
  await page.getByRole("option", { name: /\d pages/ }).waitFor({ state: "attached" });
  await press("Pages");
  await see("These are the first 20,000 records");
  await page.locator("iframe[src^='blob:']").waitFor();
  const [download] = await Promise.all([page.waitForEvent("download"), press("Download PDF")]);
  assert.match(execFileSync("pdftotext", ["-f", "101", await download.path(), "-"]).toString(), /THE LAST PAGE/);
}

async function logAndUsage() {
  await go("Log");
  await page.getByLabel("Command").fill("$S PRT1");
  await page.keyboard.press("Enter");
  await see(/: \$S PRT1/, page.locator(".reader .line:nth-last-child(-n + 8)"));
  await page.getByLabel("Command").fill("$Q");
  await page.keyboard.press("Enter");
  await see("there is no such command", page.locator(".reply"));
  await go("Usage");
  await page.getByRole("row", { name: /^PRT2 8 / }).waitFor();
}

async function phoneAndAnotherUser() {
  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: "dark" });
  for (const [name, sign] of [["Queue", "MARKUP"], ["Printers", "PRT2"], ["Log", "$HASP"], ["Usage", "Busiest day"]]) {
    await go(name);
    await see(sign);
    assert(await page.locator("main").evaluate((main) => main.scrollWidth <= innerWidth), `${name} is too wide`);
  }
  await page.screenshot({ path: "phone.png" });
  await press("Sign out");
  await page.getByLabel("Token").fill("wrong");
  await press("Sign in");
  await see("That token is wrong");
  await page.getByLabel("Token").fill(fanfold("token bob"));
  await press("Sign in");
  await go("Printers");
  await see("PRT1");
  assert.equal(await printer("PRT1").getByRole("button").count(), 0);
  await go("Queue");
  await see("The queue is empty");
}

try {
  await page.goto(link);
  await see("Waiting for work");
  assert(!page.url().includes("token"));
  for (const step of [printers, queue, text, logAndUsage, phoneAndAnotherUser]) await step();
  assert.deepEqual(faults, []);
} catch (error) {
  await page.screenshot({ path: "failure.png" });
  console.error(error, faults);
  process.exitCode = 1;
}
await browser.close();
process.exit();
