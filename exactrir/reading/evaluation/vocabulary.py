"""What is known of functions by their names alone, without computing them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


VIEWERS = _words(
    """margin allmargin diskmargin stability_margins disk_margins marginplot bode bodemag bodeplot
    bode_plot sigma frequency_response nyquist nyquistplot nyquist_plot nyquist_response nichols
    nicholsplot nichols_plot step stepplot stepinfo step_response step_info lsim forced_response
    impulse impulseplot impulse_response rlocus rlocusplot root_locus root_locus_plot
    root_locus_map pzmap pzplot pole_zero_plot pole poles zero damp isstable dcgain bandwidth
    printsys"""
)
"""These show or analyse a system, and so name it as the one that is meant."""

SAMPLED = _words(
    "dstep dimpulse dlsim dinitial dbode dnyquist dnichols dlqr ddcgain freqz impz zplane lfilter"
)
"""These take lists or matrices as those of a discrete system."""

TAKING_LISTS = _words("rlocus margin bode nyquist nichols step impulse printsys")
"""These may be given num and den in the place of a system."""

DRESSING = _words(
    """figure clf subplot hold grid sgrid zgrid ngrid box axis title xlabel ylabel legend xlim ylim
    plot semilogx disp display fprintf print"""
)

BUILDERS = _words(
    """tf zpk ss filt pid pidstd feedback series parallel minreal c2d sample_system ss2tf tf2ss
    TransferFunction ZerosPolesGain StateSpace lti dlti d2c d2d dss frd connect interconnect append
    lft rss drss balred modred balanced_reduction model_reduction canon syms symbols Symbol"""
)
"""These give a system, whatever they are given."""

MEASURES = (
    VIEWERS
    | SAMPLED
    | DRESSING
    | _words(
        """tfdata ssdata zpkdata piddata num den Numerator Denominator A B C D Ts dt zeros tzero eig
    norm hinfnorm h2norm getPeakGain evalfr freqresp initial initial_response lsiminfo lqr dlqr lqe
    lqi ctrb obsv gram hsvd size order length numel isproper isempty sprintf num2str rlocfind get
    sisotool rltool ltiview controlSystemDesigner save gangof4"""
    )
)
"""These give no system, although they are given one."""

COMMANDS = DRESSING | _words(
    """clc close format pkg warning more tic toc shg cla drawnow pause colorbar colormap shading
    rotate3d zoom pan datacursormode nexttile gcf gca who whos help doc type which addpath rmpath
    cd pwd ls dir diary echo beep rng home page_screen_output page_output_immediately
    graphics_toolkit save saveas savefig orient snapnow commandwindow profile dbstop error version
    ver pi true false sisotool rltool ltiview yyaxis sgtitle subtitle linkaxes xticks yticks zlabel
    printf date eps clock now linearSystemAnalyzer controlSystemDesigner pidTuner"""
)
"""MATLAB's words that may stand alone on a line. Any other may be a script."""

LIBRARIES = _words(
    """numpy scipy control math cmath sympy matplotlib mpl_toolkits pylab pandas seaborn plotly
    slycot mpmath IPython ipywidgets tabulate tqdm __future__ argparse collections copy csv
    dataclasses datetime decimal fractions functools itertools json logging os pathlib pickle pprint
    random re statistics sys textwrap time types typing warnings"""
)
"""Python's packages whose functions change no argument, but for `CHANGERS`."""

CHANGERS = _words(
    """append extend insert pop remove clear sort reverse update setdefault popitem fill resize put
    itemset partition setfield byteswap __setitem__ __delitem__ __setattr__ __iadd__ __isub__
    __imul__ __itruediv__ __init__ __dict__"""
)
"""Methods that change their object."""

CHANGING_FUNCTIONS = _words(
    "copyto put putmask put_along_axis fill_diagonal shuffle at setattr delattr nan_to_num"
)

INPUTS = {
    **dict.fromkeys(_words("negative sqrt square exp log log10 abs absolute reciprocal"), 1),
    **dict.fromkeys(_words("floor ceil rint sign conj sin cos tan deg2rad rad2deg"), 1),
    **dict.fromkeys(_words("add subtract multiply divide true_divide power mod dot matmul"), 2),
    **dict.fromkeys(_words("maximum minimum round around concatenate outer"), 2),
    **dict.fromkeys(_words("clip cumsum cumprod take"), 3),
}
"""NumPy writes its result into an argument that follows these."""

STARRED = {
    **dict.fromkeys(
        _words("control control.matlab scipy.signal matplotlib.pyplot"), frozenset[str]()
    ),
    **dict.fromkeys(_words("numpy pylab numpy.linalg scipy.linalg"), _words("pi e inf")),
    **dict.fromkeys(("math", "cmath"), _words("pi e inf tau")),
}
"""The numbers that `import *` brings. A script that used a replaced name otherwise would fail."""

SHARERS = _words(
    """asarray asanyarray asmatrix asfarray ascontiguousarray atleast_1d atleast_2d squeeze ravel
    reshape transpose swapaxes moveaxis expand_dims broadcast_to real imag flip flipud fliplr diag
    diagonal rot90 split hsplit vsplit trim_zeros matrix mat poly1d view astype nditer tfdata ssdata
    StateSpace TransferFunction ZerosPolesGain lti dlti enumerate zip reversed sorted list tuple
    dict set iter next map filter max min sum getattr vars copy get items values pop popitem
    conj conjugate float64 setdefault SimpleNamespace chain product partial replace"""
)
"""Python's functions and methods whose result may share its memory with an argument."""

USUAL_ALIASES = {
    **dict.fromkeys(("control", "ct", "ctl", "ctrl"), "control"),
    "matlab": "control.matlab",
    "scipy": "scipy",
    "signal": "scipy.signal",
    "math": "math",
    "numpy": "numpy",
    "np": "numpy",
    "sympy": "sympy",
    "sp": "sympy",
    "plt": "matplotlib",
}
"""For Python that was pasted without its imports."""

IN_FORMULAS = {
    **{name: name for name in _words("tf filt zpk ss conv poly feedback array exp pid series")},
    **{name: name for name in _words("parallel minreal pade c2d")},
    "TransferFunction": "tf",
    "ZerosPolesGain": "zpk",
    "StateSpace": "ss",
    "convolve": "conv",
    "Exp": "exp",
    "sample_system": "c2d",
}
"""The functions that formulas may call, with MATLAB's name for each."""
