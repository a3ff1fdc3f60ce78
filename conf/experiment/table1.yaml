# @package _global_
title: Table 1, which method is compared on which data
paper_items: [table1]
