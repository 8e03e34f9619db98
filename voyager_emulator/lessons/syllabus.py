"""The lessons in order. Each has a module of its name in chapters/, with a function `teach`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Topic:
    name: str
    title: str
    question: str
    options: tuple[str, ...]
    """The choices that make a difference to it, other than the seed."""
    terms: tuple[str, ...]
    """The field's names for what it teaches. Each stands in bold in the lesson, and in the index."""
    message: str | None = None
    """For a lesson that the usual message does not suit."""


def _topic(
    name: str, title: str, options: str, question: str, terms: str, message: str | None = None
) -> Topic:
    return Topic(name, title, question, tuple(options.split()), tuple(terms.split(", ")), message)


PARTS: dict[str, tuple[Topic, ...]] = {
    "The problem": (
        _topic("bits", "A small memory and a slow radio", "message picture",
               "How does Voyager send a picture that is bigger than its whole memory?",
               "bits, byte, pixel"),
        _topic("entropy", "Saying it in fewer bits", "message picture",
               "Voyager's signal was far weaker at Uranus. How did it still send so many pictures?",
               "source coding, Huffman code, prefix code, entropy, delta coding", "abracadabra"),
        _topic("noise", "A whisper in the noise", "message ebn0 picture",
               "Nothing stands between Voyager and the Earth. So why do bits arrive wrong?",
               "noise, BPSK, matched filter, decibels, Q function, bit error rate, maximum likelihood, maximum a "
               "posteriori, constellation"),
    ),
    "First codes": (
        _topic("parity", "Check it, or say it again", "message errors ebn0 picture",
               "If bits go wrong, why doesn't Voyager just send everything three times?",
               "parity bit, error-correcting code, repetition code, majority vote, symbols"),
        _topic("distance", "Keeping words apart", "message errors",
               "The ground never sees what Voyager sent. How can it know what to correct?",
               "codewords, Hamming distance, weight, minimum distance, rate, nearest-neighbour decoding, ball, "
               "erasures"),
        _topic("hamming", "Checks that point at the error", "message errors ebn0 picture",
               "Could Voyager's ground station tell which bit is wrong, and not just that one is?",
               "Hamming code, syndrome, check matrix, extended Hamming code"),
        _topic("matrices", "Build your own code", "message errors ebn0 picture generator",
               "Voyager has no room for a dictionary of codewords. How does it know what to send?",
               "linear code, generator matrix, weight distribution, syndrome decoding, dual code, simplex code, "
               "Hadamard code, octonions"),
    ),
    "Golay's codes": (
        _topic("perfect", "A code with no room to spare", "message errors",
               "Could Voyager's engineers have found a better code by looking harder?",
               "Hamming bound, perfect code, binary Golay code, Gilbert bound, Singleton bound, generator "
               "polynomial, cyclic code, error trapping"),
        _topic("golay", "The code that went to Jupiter", "message errors ebn0 picture",
               "How does Voyager lose any three bits out of twenty-four and still get its message home?",
               "extended Golay code, quadratic residues, systematic code, miscorrection"),
        _topic("mogul", "The code in a coin game", "",
               "What has Voyager's code to do with winning a game of heads and tails?",
               "Mogul, lexicode"),
        _topic("fields", "Arithmetic with other alphabets", "message errors",
               "Voyager's strongest code treats a whole byte as one digit. How do you do sums with such digits?",
               "finite field, Galois field, modular arithmetic, ternary Golay code, q-binomial coefficient"),
    ),
    "The codes that fly": (
        _topic("reed-solomon", "More points than the curve needs", "message errors",
               "Golay's code doubles the bits. How did Voyager guard its pictures of Neptune for so much less?",
               "Reed-Solomon code, maximum distance separable, Chinese remainder theorem, redundant residue "
               "number system"),
        _topic("trellis", "Listening to the doubt", "message ebn0",
               "Some of Voyager's bits arrive loud and some faint. Should they all count the same?",
               "hard decision, soft-decision decoding, state, Wolf trellis, Viterbi algorithm, survivor"),
        _topic("convolutional", "A code that never stops", "message errors ebn0 picture",
               "What code is Voyager sending at this very moment?",
               "convolutional code, shift register, constraint length, free distance"),
        _topic("interleaving", "Shuffling against bursts", "message errors ebn0 picture",
               "Why does Voyager's data leave in the wrong order?",
               "burst errors, interleaving, depth, concatenated code"),
        _topic("shannon", "Is it worth the energy?", "ebn0 picture generator",
               "Check bits use up power that Voyager cannot spare. Do they earn it back?",
               "channel capacity, binary symmetric channel, Shannon limit, coding gain, LDPC codes"),
        _topic("link", "All the way home", "message ebn0",
               "What happens to one message between Voyager's computer and a desk on Earth?",
               "frame, sync word, iterative decoding, link margin"),
    ),
}  # fmt: skip

TOPICS: dict[str, Topic] = {topic.name: topic for part in PARTS.values() for topic in part}
