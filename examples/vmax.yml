# pswarm reproduce mine_clearing/mechanisms --sweep examples/vmax.yml
# vmax is the velocity limit as a share of the box's width, so 0.5 is Vmax = Xmax.
vmax: [0.1, 0.25, 0.32, 0.4, 0.5, 0.515]
