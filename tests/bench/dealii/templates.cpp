// deal.II's matrix-free set-up for the SIMD width in config.h, which `run` sets for this CPU.
// Debian's library holds these for one lane only. Nothing here is timed.
#define FE_EVAL_FACTORY_DEGREE_MAX 2

#include <deal.II/matrix_free/dof_info.templates.h>
#include <deal.II/matrix_free/evaluation_template_face_factory.templates.h>
// In deal.II 9.4 the header above has the include guard of the one below.
#undef dealii_matrix_free_evaluation_template_factory_templates_h
#include <deal.II/matrix_free/evaluation_template_factory.templates.h>
#include <deal.II/matrix_free/evaluation_template_factory_hanging_nodes.templates.h>
#include <deal.II/matrix_free/mapping_info.templates.h>
#include <deal.II/matrix_free/matrix_free.templates.h>
#include <deal.II/matrix_free/shape_info.templates.h>

namespace dealii {

template class MatrixFree<2, double>;
template void MatrixFree<2, double>::internal_reinit<double, 2>(
    const std::shared_ptr<hp::MappingCollection<2>> &, const std::vector<const DoFHandler<2> *> &,
    const std::vector<const AffineConstraints<double> *> &, const std::vector<IndexSet> &,
    const std::vector<hp::QCollection<2>> &, const AdditionalData &);
template struct internal::FEEvaluationHangingNodesFactory<2, double>;

} // namespace dealii
