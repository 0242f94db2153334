// PoseLib's minimal solvers on flat arrays, for the benchmark. Inputs are converted before the clock starts.

#include <PoseLib/solvers/gen_relpose_5p1pt.h>
#include <PoseLib/solvers/gen_relpose_6pt.h>
#include <PoseLib/solvers/gen_relpose_upright_4pt.h>
#include <PoseLib/solvers/gp3p.h>
#include <PoseLib/solvers/gp4ps.h>
#include <PoseLib/solvers/homography_4pt.h>
#include <PoseLib/solvers/p1p2ll.h>
#include <PoseLib/solvers/p1p3llf.h>
#include <PoseLib/solvers/p2p1ll.h>
#include <PoseLib/solvers/p2p2llf.h>
#include <PoseLib/solvers/p2p2pl.h>
#include <PoseLib/solvers/p35pf.h>
#include <PoseLib/solvers/p3ll.h>
#include <PoseLib/solvers/p3p.h>
#include <PoseLib/solvers/p3p1llf.h>
#include <PoseLib/solvers/p4llf.h>
#include <PoseLib/solvers/p4pf.h>
#include <PoseLib/solvers/p5lp_radial.h>
#include <PoseLib/solvers/p5pfr.h>
#include <PoseLib/solvers/p6lp.h>
#include <PoseLib/solvers/relpose_5pt.h>
#include <PoseLib/solvers/relpose_6pt_focal.h>
#include <PoseLib/solvers/relpose_7pt.h>
#include <PoseLib/solvers/relpose_monodepth_3pt.h>
#include <PoseLib/solvers/relpose_monodepth_3pt_shared_focal.h>
#include <PoseLib/solvers/relpose_monodepth_3pt_varying_focal.h>
#include <PoseLib/solvers/relpose_upright_3pt.h>
#include <PoseLib/solvers/relpose_upright_planar_2pt.h>
#include <PoseLib/solvers/ugp2p.h>
#include <PoseLib/solvers/ugp3ps.h>
#include <PoseLib/solvers/ugp4pl.h>
#include <PoseLib/solvers/up1p1ll.h>
#include <PoseLib/solvers/up1p2pl.h>
#include <PoseLib/solvers/up2p.h>
#include <PoseLib/solvers/up4pl.h>

#include <chrono>
#include <cmath>
#include <map>
#include <string>

namespace {

using namespace poselib;
using Points = std::vector<Eigen::Vector3d>;

// An instance's arrays in the order of the spec, sorted by type.
struct Instance {
    std::vector<Points> v;
    std::vector<std::vector<Eigen::Vector2d>> image;
    std::vector<std::vector<double>> numbers;
};

// Whatever a solver gives. It is reused, as in a RANSAC loop.
struct Results {
    std::vector<CameraPose> poses;
    std::vector<Eigen::Matrix3d> matrices;
    std::vector<double> focals, unused;
    ImagePairVector pairs;
    std::vector<MonoDepthTwoViewGeometry> geometries;
    std::vector<MonoDepthImagePair> depth_pairs;

    void clear() {
        poses.clear(), matrices.clear(), focals.clear(), unused.clear(), pairs.clear(), geometries.clear();
        depth_pairs.clear();
    }
};

using In = const Instance &;
using Out = Results &;

struct Peer {
    // For each array, its kind and its rows: `p` points, `u` vectors to normalise, `i` image points, `r` image points
    // to make unit rays of, `h` image points to append a 1 to, `c` the centres of five rays and of a sixth, `n` numbers.
    std::string arrays;
    void (*solve)(In, Out);
};

const std::map<std::string, Peer> PEERS = {
    {"p3p", {"u3p3", [](In i, Out r) { p3p(i.v[0], i.v[1], &r.poses); }}},
    {"p35pf", {"i4p4", [](In i, Out r) { p35pf(i.image[0], i.v[0], &r.poses, &r.focals); }}},
    {"p4pf", {"i4p4", [](In i, Out r) { p4pf(i.image[0], i.v[0], &r.poses, &r.focals); }}},
    {"relpose_5pt", {"u5u5", [](In i, Out r) { relpose_5pt(i.v[0], i.v[1], &r.matrices); }}},
    {"relpose_6pt_shared_focal", {"r6r6", [](In i, Out r) { relpose_6pt_shared_focal(i.v[0], i.v[1], &r.pairs); }}},
    {"gen_relpose_6pt", {"p6u6p6u6", [](In i, Out r) { gen_relpose_6pt(i.v[0], i.v[1], i.v[2], i.v[3], &r.poses); }}},
    {"gp3p", {"p3u3p3", [](In i, Out r) { gp3p(i.v[0], i.v[1], i.v[2], &r.poses); }}},
    {"gp4ps", {"p4u4p4", [](In i, Out r) { gp4ps(i.v[0], i.v[1], i.v[2], &r.poses, &r.unused); }}},
    {"up2p", {"u2p2", [](In i, Out r) { up2p(i.v[0], i.v[1], &r.poses); }}},
    {"ugp2p", {"p2u2p2", [](In i, Out r) { ugp2p(i.v[0], i.v[1], i.v[2], &r.poses); }}},
    {"p2p1ll", {"u2p2u1p1u1", [](In i, Out r) { p2p1ll(i.v[0], i.v[1], i.v[2], i.v[3], i.v[4], &r.poses); }}},
    {"p1p2ll", {"u1p1u2p2u2", [](In i, Out r) { p1p2ll(i.v[0], i.v[1], i.v[2], i.v[3], i.v[4], &r.poses); }}},
    {"p3ll", {"u3p3u3", [](In i, Out r) { p3ll(i.v[0], i.v[1], i.v[2], &r.poses); }}},
    {"relpose_upright_3pt", {"u3u3", [](In i, Out r) { relpose_upright_3pt(i.v[0], i.v[1], &r.poses); }}},
    {"gen_relpose_upright_4pt",
     {"p4u4p4u4", [](In i, Out r) { gen_relpose_upright_4pt(i.v[0], i.v[1], i.v[2], i.v[3], &r.poses); }}},
    {"relpose_monodepth_3pt",
     {"p3p3n3n3", [](In i, Out r) { relpose_monodepth_3pt(i.v[0], i.v[1], i.numbers[0], i.numbers[1], &r.geometries); }}},
    {"relpose_7pt", {"u7u7", [](In i, Out r) { relpose_7pt(i.v[0], i.v[1], &r.matrices); }}},
    {"homography_4pt", {"u4u4", [](In i, Out r) {
         Eigen::Matrix3d H;
         if (homography_4pt(i.v[0], i.v[1], &H, /*check_cheirality=*/false)) r.matrices.push_back(H);
     }}},
    {"p3p1llf", {"i3p3u1p1u1", [](In i, Out r) {
         p3p1llf(i.image[0], i.v[0], i.v[1], i.v[2], i.v[3], &r.poses, &r.focals, &r.unused);
     }}},
    {"p2p2llf", {"i2p2u2p2u2", [](In i, Out r) {
         p2p2llf(i.image[0], i.v[0], i.v[1], i.v[2], i.v[3], &r.poses, &r.focals, &r.unused);
     }}},
    {"p1p3llf", {"i1p1u3p3u3", [](In i, Out r) {
         p1p3llf(i.image[0], i.v[0], i.v[1], i.v[2], i.v[3], &r.poses, &r.focals, &r.unused);
     }}},
    {"p4llf", {"u4p4u4", [](In i, Out r) { p4llf(i.v[0], i.v[1], i.v[2], &r.poses, &r.focals, &r.unused); }}},
    {"p2p2pl", {"u2p2u2p2u2", [](In i, Out r) { p2p2pl(i.v[0], i.v[1], i.v[2], i.v[3], i.v[4], &r.poses); }}},
    {"p6lp", {"u6p6", [](In i, Out r) { p6lp(i.v[0], i.v[1], &r.poses); }}},
    {"p5lp_radial", {"i5p5", [](In i, Out r) { p5lp_radial(i.image[0], i.v[0], &r.poses); }}},
    {"p5pfr", {"i5p5", [](In i, Out r) {
         p5pfr(i.image[0], i.v[0], &r.poses, &r.focals, &r.unused, /*normalize_input=*/false);
     }}},
    {"up1p1ll",
     {"u1p1u1p1u1", [](In i, Out r) { up1p1ll(i.v[0][0], i.v[1][0], i.v[2][0], i.v[3][0], i.v[4][0], &r.poses); }}},
    {"up1p2pl", {"u1p1u2p2u2", [](In i, Out r) { up1p2pl(i.v[0], i.v[1], i.v[2], i.v[3], i.v[4], &r.poses); }}},
    {"up4pl", {"u4p4u4", [](In i, Out r) { up4pl(i.v[0], i.v[1], i.v[2], &r.poses); }}},
    {"ugp4pl", {"p4u4p4u4", [](In i, Out r) { ugp4pl(i.v[0], i.v[1], i.v[2], i.v[3], &r.poses); }}},
    {"ugp3ps", {"p3u3p3", [](In i, Out r) { ugp3ps(i.v[0], i.v[1], i.v[2], &r.poses, &r.unused); }}},
    {"relpose_upright_planar_2pt", {"u2u2", [](In i, Out r) { relpose_upright_planar_2pt(i.v[0], i.v[1], &r.poses); }}},
    {"gen_relpose_5p1pt",
     {"c2u6c2u6", [](In i, Out r) { gen_relpose_5p1pt(i.v[0], i.v[1], i.v[2], i.v[3], &r.poses); }}},
    {"relpose_monodepth_3pt_shared_focal", {"h3h3n3n2", [](In i, Out r) {
         relpose_monodepth_3pt_shared_focal(i.v[0], i.v[1], i.numbers[0], i.numbers[1], &r.depth_pairs);
     }}},
    {"relpose_monodepth_3pt_varying_focal", {"h3h3n3n3", [](In i, Out r) {
         relpose_monodepth_3pt_varying_focal(i.v[0], i.v[1], i.numbers[0], i.numbers[1], &r.depth_pairs);
     }}},
};

size_t row_length(char kind) { return kind == 'n' ? 1 : kind == 'i' || kind == 'r' || kind == 'h' ? 2 : 3; }

// Reads one instance, and moves `flat` past it.
Instance read(const std::string &arrays, const double *&flat) {
    Instance instance;
    for (size_t at = 0; at < arrays.size(); at += 2) {
        const char kind = arrays[at];
        if (kind == 'i') instance.image.emplace_back();
        else if (kind == 'n') instance.numbers.emplace_back();
        else instance.v.emplace_back();
        for (int row = 0; row < arrays[at + 1] - '0'; row++) {
            if (kind == 'i') instance.image.back().emplace_back(flat[0], flat[1]);
            else if (kind == 'n') instance.numbers.back().push_back(flat[0]);
            else instance.v.back().emplace_back(flat[0], flat[1], row_length(kind) == 2 ? 1.0 : flat[2]);
            if (kind == 'u' || kind == 'r') instance.v.back().back().normalize();
            flat += row_length(kind);
        }
        if (kind == 'c') instance.v.back().insert(instance.v.back().begin(), 4, Eigen::Vector3d(instance.v.back()[0]));
    }
    return instance;
}

// Takes an instance's number, a solution's rotation or other matrix by rows, and its focal length or NaN.
using Visit = void (*)(void *context, size_t instance, const double *matrix, double focal);

void report(const Results &results, size_t instance, Visit visit, void *context) {
    const auto give = [&](const Eigen::Matrix<double, 3, 3, Eigen::RowMajor> &matrix, double focal) {
        visit(context, instance, matrix.data(), focal);
    };
    for (size_t k = 0; k < results.poses.size(); k++)
        give(results.poses[k].R(), k < results.focals.size() ? results.focals[k] : NAN);
    for (const auto &matrix : results.matrices) give(matrix, NAN);
    for (const auto &pair : results.pairs) give(pair.pose.R(), pair.camera1.focal());
    for (const auto &pair : results.depth_pairs) give(pair.geometry.pose.R(), pair.camera1.focal());
    for (const auto &geometry : results.geometries) give(geometry.pose.R(), NAN);
}

} // namespace

// Solves `count` instances of `length` numbers each, and gives the seconds that it took; or -1 if there is no such
// solver, or it takes another length. With `visit`, it also reports the solutions, which then counts in the time.
extern "C" double run_peer(const char *name, const double *inputs, size_t count, size_t length, Visit visit, void *context) {
    const auto peer = PEERS.find(name);
    if (peer == PEERS.end()) return -1;
    const std::string &arrays = peer->second.arrays;
    size_t needed = 0;
    for (size_t at = 0; at < arrays.size(); at += 2) needed += (arrays[at + 1] - '0') * row_length(arrays[at]);
    if (needed != length) return -1;
    std::vector<Instance> instances;
    for (size_t index = 0; index < count; index++) instances.push_back(read(arrays, inputs));
    Results results;
    const auto start = std::chrono::steady_clock::now();
    for (size_t index = 0; index < count; index++) {
        results.clear();
        peer->second.solve(instances[index], results);
        if (visit) report(results, index, visit, context);
    }
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
