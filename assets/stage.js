// Sets the picture of a system in motion. The server draws it, and customers move only along its paths.
window.qs = window.qs || {};

(() => {
  const SAMPLE = 6; // px between two points of a path

  function pointsOf(path) {
    const length = path?.getTotalLength() ?? 0;
    const count = Math.ceil(length / SAMPLE);
    return Array.from({ length: path ? count + 1 : 0 }, (_, i) => path.getPointAtLength((length * i) / count));
  }

  const centreOf = (circle) => ({ x: circle.cx.baseVal.value, y: circle.cy.baseVal.value });

  function along(points, progress) {
    const steps = points.slice(1).map((point, i) => Math.hypot(point.x - points[i].x, point.y - points[i].y));
    let left = progress * steps.reduce((sum, step) => sum + step, 0);
    for (const [i, step] of steps.entries()) {
      const [from, to] = [points[i], points[i + 1]];
      if (left < step) return { x: from.x + ((to.x - from.x) * left) / step, y: from.y + ((to.y - from.y) * left) / step };
      left -= step;
    }
    return points.at(-1);
  }

  qs.Stage = class {
    constructor(svg) {
      const all = (selector, within = svg) => [...within.querySelectorAll(selector)];
      this.road = pointsOf(svg.querySelector(".road"));
      this.lines = all(".line").map((line) => ({
        places: all(".place", line),
        length: line.querySelector(".length"),
        wayIn: pointsOf(line.querySelector(".in")),
        wayOut: pointsOf(line.querySelector(".out")),
      }));
      let first = 0;
      this.groups = all(".servers").map((group) => {
        const [count, seats] = [Number(group.dataset.count), all(".seat", group)];
        first += count;
        return { first: first - count, count, seats, way: pointsOf(group.querySelector(".in")) };
      });
      this.fleet = { members: all(".member"), size: Number(svg.querySelector(".fleet")?.dataset.count), way: pointsOf(svg.querySelector(".back")) };
      this.turns = all(".turn-taken");
      this.moving = svg.appendChild(qs.svg("g", { class: "moving" }));
    }

    // The last ring stands for all further classes.
    lineOf(index) {
      return this.lines[Math.min(Math.max(index, 0), this.lines.length - 1)];
    }

    // `serving` has for each server the share of its circle to fill, or 0.
    show({ waiting, serving, present, arrivals }) {
      this.lines.forEach((line) => {
        const count = waiting.reduce((sum, own, index) => sum + own * (this.lineOf(index) === line), 0);
        line.places.forEach((place, ahead) => place.classList.toggle("taken", ahead < count));
        line.length.textContent = `${count.toLocaleString("en")} waiting`;
      });
      for (const { first, count, seats } of this.groups) {
        const own = serving.slice(first, first + count);
        const busy = Math.ceil((own.filter(Boolean).length * seats.length) / count);
        seats.forEach((seat, i) => {
          const share = count === seats.length ? own[i] : Number(i < busy);
          seat.nextSibling.setAttribute("r", seat.r.baseVal.value * Math.sqrt(share));
        });
      }
      const { members, size } = this.fleet;
      const away = Math.ceil((present * members.length) / size);
      members.forEach((member, i) => member.classList.toggle("away", i >= members.length - away));
      this.turns.forEach((turn, i) => turn.classList.toggle("now", i === (arrivals - 1) % this.turns.length));
    }

    // The points that a customer passes: on the way in, from the line to the servers, and so on.
    route(kind, lineIndex, server, place) {
      const { wayIn, wayOut, places } = this.lineOf(lineIndex);
      const [road, isOrbit] = [this.road, this.road.length > 0];
      const last = places[Math.min(Math.max(place, 1), places.length) - 1];
      const entering = isOrbit ? [...road.filter(({ x }) => x < wayIn[0].x), ...wayIn] : wayIn;
      const leaving = isOrbit ? [...wayOut, road.at(-1)] : [];
      const toSeat = this.groups.findLast(({ first }) => first <= server)?.way ?? [];
      return {
        join: [...entering, ...(last && !isOrbit ? [centreOf(last)] : [])],
        start: [...(isOrbit ? road : wayIn), ...toSeat],
        call: [...leaving, ...toSeat],
        fail: leaving,
        lose: isOrbit ? road : wayIn,
        quit: [last ? centreOf(last) : wayIn.at(-1)],
        done: this.fleet.way,
      }[kind];
    }

    // A dot for each flight. One that comes to nothing ends as a cross.
    fly(flights) {
      const marks = flights.flatMap(({ route, progress, inVain }) => {
        if (!route.length || (progress >= 1 && !inVain)) return [];
        const { x, y } = along(route, inVain ? 1.6 * progress : progress);
        if (inVain && (progress > 0.6 || route.length === 1)) return qs.svg("path", { d: `M${x - 6} ${y - 6}l12 12m0 -12l-12 12`, class: "cross" });
        return qs.svg("circle", { cx: x, cy: y, r: 5.5, class: "customer" });
      });
      this.moving.replaceChildren(...marks);
    }
  };
})();
