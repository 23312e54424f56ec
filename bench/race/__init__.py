"""Races Spate against other BitTorrent programs on the same data, in one run.

Figures are medians of whole-process runs with the data in the page cache. Memory is peak anonymous RSS, so that
libtorrent is not charged for the files that it maps. Every download is compared with its source, and every new
torrent with libtorrent's info hash. The table goes to standard output, and each program's figures to standard error.
"""
