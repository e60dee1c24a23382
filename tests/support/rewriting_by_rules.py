"""Rewriting by rules with no narrowing: every subterm and every part of a sum is tried in turn."""

from itertools import combinations

from cru_plugin import App


def parts(theory, term):
    """Each part of the term, with a function that puts another term in its place."""
    yield term, lambda new: new
    if not isinstance(term, App):
        return
    op, args = term.op, list(term.args)
    declared = next(each for each in theory.operators if each.name == op)
    for i, arg in enumerate(args):
        if not (declared.frozen and (i in declared.frozen or declared.assoc)):
            for part, put in parts(theory, arg):
                yield (
                    part,
                    lambda new, i=i, put=put: theory.app(op, *args[:i], put(new), *args[i + 1 :]),
                )
    for size in range(2, len(args)) if declared.assoc else ():
        for chosen in combinations(range(len(args)), size):
            if declared.comm or chosen[-1] - chosen[0] == size - 1:
                before = args[: chosen[0]]
                after = [arg for i, arg in enumerate(args) if i > chosen[0] and i not in chosen]
                part = theory.app(op, *[args[i] for i in chosen])
                yield part, lambda new, b=before, a=after: theory.app(op, *b, new, *a)


def successors(theory, term, rules):
    """The ground normal forms that one step gives from a ground normal form."""
    found = {
        theory.normalize(put(matcher(rule.right)))
        for part, put in parts(theory, term)
        for rule in rules
        if theory.kind(part.sort) == theory.kind(rule.left.sort)
        for matcher in theory.match([(rule.left, part)])
    }
    return sorted(term for term in found if not term.variables)


def distances(theory, start, rules, depth, most=40):
    found = {start: 0}
    queue = [start]
    for term in queue:
        if found[term] < depth and len(found) < most:
            for successor in successors(theory, term, rules):
                if successor not in found:
                    found[successor] = found[term] + 1
                    queue.append(successor)
    return found


def results(theory, term, step):
    """What the step's instance of its rule makes of the term's normal form."""
    left, right = (theory.normalize(step.matcher(side)) for side in step.rule[:2])
    return [put(right) for part, put in parts(theory, theory.normalize(term)) if part == left]


def replays(theory, start, goal, path):
    state = theory.normalize(path.substitution(start))
    if state != path.start:
        return False
    for step in path.steps:
        inside = results(theory, state.at(step.position), step)
        if not any(
            theory.equal(theory.replace(state, step.position, t), step.term) for t in inside
        ):
            return False
        state = step.term
    return theory.equal(state, path.substitution(goal))
