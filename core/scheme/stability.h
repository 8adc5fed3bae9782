/* Linear stability, by which users of Hamiltonian Monte Carlo choose (Blanes, Casas and Sanz-Serna, SIAM J.
 * Sci. Comput. 36, 2014). */
#pragma once

#include "core/scheme/scheme.h"

/* The step size up to which a real scheme of two operators, with its gradients, is stable on q″ = -q: the
 * first at which the trace of its matrix exceeds 2 in size. Strang's is 2. NaN for any other scheme. */
double scheme_stability_limit(const scheme *s);
double view_stability_limit(const flow_view *s);

/* Where the trace only touches ±2 for the best schemes, a fitted one mostly has a narrow gap, in which an
 * oscillation grows a little. This is the first step size at which it grows by a tenth in each step. */
double scheme_blow_up_limit(const scheme *s);
