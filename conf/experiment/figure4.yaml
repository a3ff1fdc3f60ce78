# @package _global_
title: Figure 4, the search for a basis on ASIA
paper_items: [figure4]
