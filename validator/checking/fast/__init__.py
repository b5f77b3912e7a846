"""The fast path: the acceptor passes what is clean, and the splitter hands over the rest."""
