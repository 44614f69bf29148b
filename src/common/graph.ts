/**
 * Walks depth first from `root`, adding each node to `finished` after all that it leads to.
 * Stops at the first cycle and returns the trail into it, whose last node repeats an earlier one.
 * It keeps its own stack, since a schema decides how deep the graph is.
 */
export function findCycle<Node>(
  root: Node,
  successorsOf: (node: Node) => Iterable<Node>,
  finished: Set<Node> = new Set(),
): Node[] | undefined {
  const onTrail = new Set<Node>();
  const stack: { node: Node; successors: Iterator<Node> }[] = [];
  const enter = (node: Node): void => {
    if (finished.has(node)) return;
    onTrail.add(node);
    stack.push({ node, successors: successorsOf(node)[Symbol.iterator]() });
  };
  enter(root);
  while (stack.length > 0) {
    const { node, successors } = stack[stack.length - 1];
    const step = successors.next();
    if (step.done) {
      stack.pop();
      onTrail.delete(node);
      finished.add(node);
    } else if (onTrail.has(step.value)) {
      return [...onTrail, step.value];
    } else {
      enter(step.value);
    }
  }
  return undefined;
}

/** The cycle that a trail from `findCycle` ends in, without the way into it. */
export function cycleIn<Node>(trail: Node[]): Node[] {
  return trail.slice(trail.indexOf(trail[trail.length - 1]));
}
