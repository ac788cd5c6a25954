// Plays a simulated trace on a canvas. Every page uses it, and no frame needs the server.
window.qs = window.qs || {};

(() => {
  const [JOIN, START, LOSE, CALL, FAIL, DONE, QUIT] = [0, 1, 2, 3, 4, 5, 6]; // as in solvers/simulation/events.py
  const FLIGHT = 350; // ms that a moving customer is drawn
  const CONTROLS = `
    <div class="option-row">
      <button type="button" data-watch="play"></button>
      <button type="button" data-watch="step">Step</button>
      <button type="button" data-watch="restart">Restart</button>
      <label class="option">Speed <input type="range" min="0" max="9" step="0.1" value="1"></label>
      <output></output>
    </div>
    <canvas role="img" aria-label="The system in motion. The line above gives the running means."></canvas>`;
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const short = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 });

  let scene, players, now, end, playing, lastFrame, frame;
  const lasting = (time) => {
    const [name, length] = scene.clock.findLast(([, length]) => time >= 2 * length) ?? scene.clock[time ? 0 : 2];
    return `${short(time / length)} ${name}`;
  };
  const part = (selector) => document.querySelector(`#scene ${selector}`);

  class Player {
    constructor(system) {
      Object.assign(this, { system, next: 0, time: 0, area: 0, present: 0, flights: [], means: [] });
      this.waiting = system.servers.map(() => 0);
      this.busy = system.speeds.map(() => null); // the line of each server's customer; -1 for an outsider
      this.speeds = [...system.speeds];
      if (system.schedule.length) this.speeds[0] = system.schedule[0];
      this.fastest = Math.max(...(system.schedule.length ? system.schedule : system.speeds));
    }

    get mean() {
      return this.time > 0 ? this.area / this.time : 0;
    }

    advance(until, clock) {
      const { time, what, line, server, schedule } = this.system;
      const reach = (moment) => {
        this.area += this.present * (moment - this.time);
        this.time = moment;
      };
      for (; time[this.next] <= until; this.next++) {
        const [kind, from, to] = [what[this.next], line[this.next], server[this.next]];
        reach(time[this.next]);
        if (from >= 0) this.present += (kind === JOIN || kind === START) - (kind === DONE || kind === QUIT);
        if (kind === JOIN || kind === CALL || kind === QUIT) this.waiting[from] += kind === JOIN ? 1 : -1;
        if (kind === START || kind === CALL) {
          this.busy[to] = from;
          if (schedule.length) this.speeds[to] = schedule[this.present - 1];
        }
        if (kind === DONE) this.busy[to] = null;
        this.flights.push({ kind, from, to, place: this.waiting[from], born: clock });
        if (this.next < 400 || this.next % 8 === 0) this.means.push([this.time, this.mean]);
      }
      reach(until);
      this.flights = this.flights.filter((flight) => clock - flight.born < FLIGHT).slice(-12);
    }
  }

  function drawSystem(pen, player, box, clock) {
    const { system } = player;
    const lines = system.servers.length;
    const shared = system.orbit && lines > 1;
    const [top, height] = [box.y + 26, box.height - 26];
    const [door, head, counter] = [box.x + 10, box.x + box.width * 0.62, box.x + box.width * 0.7];
    const rowHeight = height / lines;
    const rowY = (line) => top + rowHeight * (Math.max(line, 0) + 0.5);
    const longest = Math.max(12, ...system.marks.flat().map((mark) => mark + 2), ...player.waiting);
    const pitch = Math.max(Math.min(24, (head - door - 40) / longest, rowHeight - 7), 3);
    const room = Math.floor((head - door - 30) / pitch);
    const placeX = (place) => head - pitch * (Math.min(place, room) - 0.5);

    const seats = system.speeds.map((_, server) => {
      const line = system.servers.findIndex(([first, last]) => first <= server && server < last);
      const [first, last] = system.servers[line];
      const [y, span, width] = [shared ? top : top + rowHeight * line, shared ? height : rowHeight, box.width * 0.22];
      const columns = last - first <= 5 ? 1 : Math.ceil(Math.sqrt(((last - first) * width) / span));
      const rows = Math.ceil((last - first) / columns);
      const cell = Math.min(span / rows, width / columns, 76);
      const radius = (cell / 2 - 1) * Math.max(Math.sqrt(player.speeds[server] / player.fastest), 0.3);
      const [column, row] = [Math.floor((server - first) / rows), (server - first) % rows];
      return { x: counter + cell * (column + 0.5), y: y + span / 2 + cell * (row - (rows - 1) / 2), radius, cell, labelled: columns === 1 };
    });

    pen.text(system.name, box.x + 8, box.y + 12, "left", pen.ink, 600);
    player.waiting.forEach((count, line) => {
      const y = rowY(line);
      pen.lane(head - pitch * room - 4, y - pitch / 2 - 2, pitch * room + 8, pitch + 4, system.orbit);
      for (let place = 1; place <= Math.min(count, room); place++) pen.dot(placeX(place), y, pitch * 0.38, system.colour);
      const name = `${system.orbit ? "orbit" : "queue"}${lines > 1 ? ` ${line + 1}` : ""}`;
      if (rowHeight > 44) pen.text(`${name}: ${count}`, head, y + pitch / 2 + 14, "right", pen.soft);
      const marks = (system.marks[line] ?? []).filter((mark) => mark <= room);
      for (const mark of marks) {
        const x = placeX(mark) + pitch / 2;
        pen.stroke([[x, y - pitch / 2 - 8], [x, y + pitch / 2 + 2]], pen.alarm, 2);
        const words = mark === marks.at(-1) ? `${system.schedule.length ? "speed changes at" : "threshold"} ${mark}` : mark;
        pen.text(words, x + 4, y - pitch / 2 - 16, "right", pen.alarm);
      }
    });
    seats.forEach(({ x, y, radius, cell, labelled }, server) => {
      const holder = player.busy[server];
      pen.dot(x, y, radius, holder === null ? pen.surface : holder < 0 ? pen.soft : system.colour, pen.soft);
      if (labelled) pen.text(`μ ${short(player.speeds[server])}`, x + cell / 2 + 4, y, "left", pen.soft);
    });

    for (const { kind, from, to, place, born } of player.flights) {
      const progress = calm.matches || !playing ? 1 : (clock - born) / FLIGHT;
      const [entry, front, seat] = [[door, rowY(from)], [head, rowY(from)], seats[to] && [seats[to].x, seats[to].y]];
      if (kind === FAIL || kind === LOSE) {
        pen.text("✕", kind === FAIL ? (head + counter) / 2 : door + 6, rowY(from), "center", pen.alarm, 700);
      } else if (kind === QUIT) {
        pen.text("✕", placeX(place + 1), rowY(from) + pitch / 2 + 30, "center", pen.alarm, 700);
      } else if (progress < 1) {
        const path = { [JOIN]: [entry, [placeX(place), rowY(from)]], [START]: [entry, seat], [CALL]: [front, seat] };
        const [a, b] = path[kind] ?? [seat, [box.x + box.width - 8, seat[1]]];
        const hop = kind === START ? 34 * Math.sin(Math.PI * progress) : 0;
        pen.dot(a[0] + (b[0] - a[0]) * progress, a[1] + (b[1] - a[1]) * progress - hop, Math.max(pitch * 0.3, 4), pen.soft);
      }
    }
  }

  function drawMeans(pen, box) {
    const known = players.map(({ system }) => system.exact ?? 0);
    const high = 1.15 * Math.max(...known.map((exact) => 1.4 * exact), ...players.map((player) => player.mean), 1e-9);
    const span = Math.max(now, end / 100);
    const [left, right, top, bottom] = [box.x + 40, box.x + box.width - 12, box.y + 24, box.y + box.height - 20];
    const at = (time, value) => [left + ((right - left) * time) / span, bottom - (bottom - top) * Math.min(value / high, 1)];
    pen.text("Running mean number in system (dashed: exact)", box.x + 8, box.y + 10, "left", pen.soft);
    pen.stroke([at(0, high), at(0, 0), at(span, 0)], pen.soft, 1);
    for (const value of [0, high]) pen.text(short(value), left - 5, at(0, value)[1], "right", pen.soft);
    pen.text(`time: ${lasting(span)}`, right, bottom + 11, "right", pen.soft);
    for (const { system, means, mean } of players) {
      if (system.exact) pen.stroke([at(0, system.exact), at(span, system.exact)], system.colour, 1.5, [6, 5]);
      pen.stroke([...means, [now, mean]].map((point) => at(...point)), system.colour, 2.5);
    }
  }

  function penFor(canvas) {
    const context = canvas.getContext("2d");
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    context.scale(devicePixelRatio, devicePixelRatio);
    const [ink, soft, grid, surface, alarm, font] = ["--ink", "--soft", "--grid", "--surface", "--alarm", "--font"].map(qs.colour);
    const size = document.body.classList.contains("presenting") ? 18 : 13;
    const outline = (colour, lineWidth, dash = []) => {
      Object.assign(context, { strokeStyle: colour, lineWidth }).setLineDash(dash);
      context.stroke();
    };
    return {
      ink, soft, surface, alarm, width, height,
      text(words, x, y, textAlign, fillStyle, weight = 400) {
        Object.assign(context, { textAlign, fillStyle, textBaseline: "middle", font: `${weight} ${size}px ${font}` }).fillText(words, x, y);
      },
      dot(x, y, radius, fillStyle, rim) {
        context.beginPath();
        context.arc(x, y, Math.max(radius, 1), 0, 2 * Math.PI);
        Object.assign(context, { fillStyle }).fill();
        if (rim) outline(rim, 1.5);
      },
      lane(x, y, w, h, round) {
        context.beginPath();
        context.roundRect(x, y, w, h, round ? h / 2 : 2);
        Object.assign(context, { fillStyle: grid }).fill();
      },
      stroke(points, colour, lineWidth, dash) {
        context.beginPath();
        for (const [x, y] of points) context.lineTo(x, y);
        outline(colour, lineWidth, dash);
      },
    };
  }

  function draw(clock = performance.now()) {
    const pen = penFor(part("canvas"));
    const [stage, stacked] = [pen.height * 0.64, qs.narrow()];
    players.forEach((player, i) => {
      const [width, height] = stacked ? [pen.width, stage / players.length] : [pen.width / players.length, stage];
      drawSystem(pen, player, { x: stacked ? 0 : i * width, y: stacked ? i * height : 0, width, height }, clock);
    });
    drawMeans(pen, { x: 0, y: stage, width: pen.width, height: pen.height - stage });
    const means = players.map(({ mean, system }) => `${short(mean)}${system.exact ? ` (exact ${short(system.exact)})` : ""}`);
    part("output").textContent = `Time ${lasting(now)}. Running mean ${means.join(" and ")}.`;
    part("[data-watch=play]").textContent = playing ? "Pause" : "Play";
  }

  function goTo(time, clock = performance.now()) {
    now = Math.min(time, end);
    playing &&= now < end;
    for (const player of players) player.advance(now, clock);
    draw(clock);
  }

  function tick(clock) {
    const eventsPerSecond = 2 * 2 ** part("input").value;
    const seconds = Math.min(Math.max(clock - lastFrame, 0) / 1000, 0.1);
    lastFrame = clock;
    goTo(now + (seconds * eventsPerSecond * end) / players[0].system.time.length, clock);
    if (playing) frame = requestAnimationFrame(tick);
  }

  function play(on) {
    cancelAnimationFrame(frame);
    if (on && now >= end) restart();
    if (on && now === 0) goTo(players[0].system.time[0]); // skip the wait for the first customer
    [playing, lastFrame] = [on, performance.now()];
    if (on) frame = requestAnimationFrame(tick);
    draw();
  }

  function restart() {
    players = scene.systems.map((system) => new Player(system));
    end = Math.min(...scene.systems.map((system) => system.time.at(-1)));
    goTo(0);
  }

  function step() {
    play(false);
    for (const player of players) player.flights = [];
    goTo(Math.min(...players.map((player) => player.system.time[player.next] ?? end)));
  }

  addEventListener("click", ({ target }) => ({ play: () => play(!playing), step, restart })[target.dataset.watch]?.());
  addEventListener("themechange", () => scene && draw());
  const resizing = new ResizeObserver(() => scene && draw());

  qs.watch = (fresh) => {
    const opening = !scene;
    scene = fresh;
    cancelAnimationFrame(frame);
    if (!scene || opening) qs.patch("scene", scene ? CONTROLS : "");
    if (!scene) return resizing.disconnect();
    resizing.observe(part("canvas"));
    restart();
    play(opening ? !calm.matches : playing);
  };
})();
