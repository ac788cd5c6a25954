"""What a pool's answer leaves out or assumes, where that could make the advice harmful."""

from pages.pool import results
from pages.pool.inputs import PoolInputs
from pages.pool.policies import FORMULAS, POLICIES
from queuescope.model.measures import NOTABLE_SHARE
from queuescope.text import wording
from queuescope.text.markup import Node, button, join
from solvers.pool import Policy
from solvers.pool.case import Summary


def of_the_optimum(inputs: PoolInputs, best: Summary) -> list[Node]:
    """For under the sentence."""
    if not best.stable:
        return _about_retries(inputs)
    return [
        *_about_losses(inputs, best),
        *_about_giving_up(inputs, best),
        *_about_the_tail(inputs),
        *_about_retries(inputs),
    ]


def turned_away(inputs: PoolInputs, result: Summary) -> list[str]:
    """What the means leave out, if that is enough to show."""
    if not result.p_loss >= NOTABLE_SHARE:
        return []
    nouns = inputs.nouns
    words = f"{wording.percent(result.p_loss, 2)} of the {nouns.arrival}s are turned away, and count in no mean number or time."
    if result.population:
        words += f" A {nouns.customer} that is turned away does not count as running."
    return [words]


def ignored_by_formulas(inputs: PoolInputs) -> str:
    """Which options that are on the closed forms among the policies know nothing of."""
    formulas = [POLICIES[policy].short for policy in inputs.shown() if policy in FORMULAS]
    is_on = {
        "patience": inputs.is_impatient,
        "each retrying": inputs.each_retries,
        "the costs": any(inputs.busy_costs) or inputs.loss_cost > 0,
    }
    ignored = [words for words in is_on if is_on[words]]
    if not formulas or not ignored or inputs.has_no_choice:
        return ""
    return f"The formula for the thresholds of {wording.listing(formulas)} ignores {wording.listing(ignored)}. The results under those thresholds do not."


def _about_losses(inputs: PoolInputs, best: Summary) -> list[str]:
    if not inputs.turns_away:
        return []
    cautions, eager = turned_away(inputs, best), results.summary(inputs, Policy.FASTEST_FREE)
    if best.p_loss - eager.p_loss >= NOTABLE_SHARE:
        ours, theirs = wording.percents_apart(best.p_loss, eager.p_loss)
        cautions.append(
            f"This rule gains partly by losing more: {ours}, against {theirs} if you use every free {inputs.nouns.server}."
        )
    return [" ".join(cautions)] if cautions else []


def _about_giving_up(inputs: PoolInputs, best: Summary) -> list[str]:
    if not inputs.is_impatient:
        return []
    eager = results.summary(inputs, Policy.FASTEST_FREE)
    if not best.p_abandon - eager.p_abandon >= NOTABLE_SHARE:
        return []
    ours, theirs = wording.percents_apart(best.p_abandon, eager.p_abandon)
    return [
        f"Under this rule more give up: {ours}, against {theirs} if you use every free {inputs.nouns.server}. "
        "Raise the cost of giving up if that matters more."
    ]


def _about_the_tail(inputs: PoolInputs) -> list[Node]:
    if inputs.percentile is None or len(set(inputs.service_rates)) == 1:
        return []
    server, level = inputs.nouns.server, f"p{inputs.percentile:.9g}"
    crews = button("See what dropping it does", data_set="tab", value="crew", class_="link")
    words = f"The rule is chosen for the mean, not for {level}: whoever gets a slow {server} takes long. "
    return [join(words, crews, ".")]


def _about_retries(inputs: PoolInputs) -> list[Node]:
    if not inputs.has_orbit:
        return []
    nouns = inputs.nouns
    free = f"A failed try costs the {nouns.server}s nothing here."
    if inputs.each_retries:
        return [free]
    each = button("Let each retry", data_set="retry_by", value="each", class_="link")
    return [
        join(
            f"γ is the whole orbit's rate, with one {nouns.customer} retrying at a time. ",
            each,
            f". {free}",
        )
    ]
