/* Uses two generated crates at once: the estimator of one, and the homotopy solver of the other. */

#include <level_c.h>
#include <math.h>
#include <root_c.h>
#include <stdio.h>

int main(void) {
    minsolve_level_measurement heights[6] = {{3}, {40}, {3}, {NAN}, {3}, {3}};
    minsolve_level_shared datum = {1};
    minsolve_estimate_options options = minsolve_estimate_defaults(0.5);
    minsolve_level_model model;
    minsolve_estimate_report report;
    uint8_t inliers[6];
    double covariance[MINSOLVE_LEVEL_PARAMETERS * MINSOLVE_LEVEL_PARAMETERS];
    minsolve_status status = minsolve_level_estimate(heights, 6, &datum, NULL, &options, &model,
                                                     inliers, covariance, &report);
    printf("%d %.3f %zu %d%d%d%d\n", status, model.level, report.inliers, inliers[0], inliers[1],
           inliers[2], inliers[3]);

    model.level = 2.2;
    status = minsolve_level_refine(heights, 6, &datum, &model, &options, &model, NULL, NULL, &report);
    printf("%d %.3f %zu\n", status, model.level, report.iterations);

    status = minsolve_level_estimate(NULL, 0, &datum, NULL, &options, &model, NULL, NULL, &report);
    printf("%d %s\n", status, report.error);

    minsolve_root_input negative = {-4}, positive = {9};
    minsolve_root_complex_solution complex_roots[MINSOLVE_ROOT_MAX_SOLUTIONS];
    size_t count;
    status = minsolve_root_solve_complex(&negative, complex_roots, 2, &count);
    printf("%d %zu %.3f\n", status, count, fabs(complex_roots[1].x.im));

    minsolve_root_solution roots[MINSOLVE_ROOT_MAX_SOLUTIONS];
    minsolve_path_report paths;
    minsolve_homotopy_options threads = {MINSOLVE_ALL_CORES, 0}, one_path = {0, 1};
    status = minsolve_root_solve_with(&positive, &threads, roots, 2, &count, &paths);
    printf("%d %zu %zu %zu\n", status, count, paths.converged, paths.lost);
    status = minsolve_root_solve_with(&positive, &one_path, roots, 2, &count, &paths);
    printf("%d %zu\n", status, paths.paths);

    minsolve_root_input batch[2] = {{-4}, {9}};
    size_t offsets[3];
    status = minsolve_root_solve_fast_batch(batch, 2, roots, 2, offsets);
    printf("%d %zu %.3f\n", status, offsets[1], fabs(roots[0].x));
    return 0;
}
