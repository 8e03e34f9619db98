// The lessons' scripts, Voyager.lesson, begin here: describing elements, and making the page match the description.
{
  const SVG = "http://www.w3.org/2000/svg";

  /**
   * Describe an element. Children may be nested lists, and text is only ever text. `false` and `undefined` leave
   * no mark.
   */
  const h = (tag, attributes, ...children) => ({ tag, attributes: attributes ?? {}, children });

  /** Bring an element's children into line with a description. Nodes are kept, so focus and a drag survive a redraw. */
  function patch(parent, described) {
    const wanted = [described].flat(Infinity).filter((child) => child !== false && child != null);
    wanted.forEach((child, place) => {
      let node = parent.childNodes[place];
      if (!node || node.localName !== child.tag || (child.tag && !node.described)) {
        const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
        const made = !child.tag
          ? new Text()
          : isSvg
            ? document.createElementNS(SVG, child.tag)
            : document.createElement(child.tag);
        if (node) node.replaceWith(made);
        else parent.append(made);
        node = made;
      }
      if (!child.tag) return setText(node, child);
      setAttributes(node, child.attributes);
      patch(node, child.children);
    });
    while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
  }

  function setText(node, text) {
    if (node.textContent !== String(text)) node.textContent = text;
  }

  function setAttributes(node, attributes) {
    const before = node.described ?? {};
    node.described = attributes;
    for (const name in { ...before, ...attributes }) {
      const value = attributes[name];
      if (name.startsWith("on")) node[name] = value ?? null;
      else if (name === "paint") value?.(node);
      // What is being typed is left alone: "3," would otherwise turn into "3" under the reader's fingers.
      else if (name === "value")
        node.value = node.type === "text" && node === document.activeElement ? node.value : value;
      else if (name === "checked") node.checked = value;
      else if (value === false || value == null) node.removeAttribute(name);
      else if (value !== before[name]) node.setAttribute(name, value);
    }
  }

  const classes = (...names) => names.filter(Boolean).join(" ");
  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

  /**
   * Attributes that make an element a slider, for mouse, finger and keyboard. `at(x, y)` is the value at a point
   * of its parent.
   */
  function draggable({ label, value, min, max, step = 1, at, move }) {
    const moveTo = (to) => move(+clamp(Math.round(to / step) * step, min, max).toFixed(6));
    const valueAt = (event) => {
      const { left, top } = event.currentTarget.parentNode.getBoundingClientRect();
      return at(event.clientX - left, event.clientY - top);
    };
    return {
      role: "slider",
      tabindex: 0,
      "aria-label": label,
      "aria-valuenow": value,
      "aria-valuemin": min,
      "aria-valuemax": max,
      onpointerdown(event) {
        event.currentTarget.setPointerCapture(event.pointerId);
        event.currentTarget.grip = value - valueAt(event);
      },
      onpointermove(event) {
        if (event.currentTarget.hasPointerCapture(event.pointerId)) moveTo(valueAt(event) + event.currentTarget.grip);
      },
      onkeydown(event) {
        const to = {
          ArrowUp: value + step,
          ArrowRight: value + step,
          ArrowDown: value - step,
          ArrowLeft: value - step,
          Home: min,
          End: max,
        };
        if (!(event.key in to)) return;
        event.preventDefault();
        moveTo(to[event.key]);
      },
    };
  }

  Voyager.lesson = { h, patch, setText, classes, clamp, draggable };
}
